// Runs in Duktape, before KaTeX. It adds what KaTeX needs of later JavaScript.
var self = this;

function provide(owner, name, value) {
  if (!owner[name]) Object.defineProperty(owner, name, { value: value, writable: true });
}
provide(Array.prototype, "fill", function (value) {
  for (var i = 0; i < this.length; i++) this[i] = value;
  return this;
});
provide(Array.prototype, "includes", function (value) { return this.indexOf(value) >= 0; });

// Browsers know no `mathvariant` but "normal", so letters are swapped for Unicode's styled ones:
// each style has the code of its A, and the letters that stand elsewhere.
var styles = {
  "bold": [0x1d400, {}],
  "bold-italic": [0x1d468, {}],
  "sans-serif": [0x1d5a0, {}],
  "monospace": [0x1d670, {}],
  "script": [0x1d49c, { B: 0x212c, E: 0x2130, F: 0x2131, H: 0x210b, I: 0x2110, L: 0x2112, M: 0x2133,
                        R: 0x211b, e: 0x212f, g: 0x210a, o: 0x2134 }],
  "double-struck": [0x1d538, { C: 0x2102, H: 0x210d, N: 0x2115, P: 0x2119, Q: 0x211a, R: 0x211d, Z: 0x2124 }]
};

function styledLetter(whole, variant, letter) {
  var style = styles[variant];
  if (!style) return whole;
  var place = letter.charCodeAt(0) - (letter < "a" ? 65 : 71);
  return "<mi>&#" + (style[1][letter] || style[0] + place) + ";</mi>";
}

// The formula comes and goes percent-encoded, which keeps it text and keeps it UTF-8.
function toMathMl(encoded, isDisplay) {
  try {
    var options = { output: "mathml", displayMode: isDisplay, strict: false };
    var html = katex.renderToString(decodeURIComponent(encoded), options);
    return encodeURIComponent(html.replace(/<mi mathvariant="([a-z-]+)">([A-Za-z])<\/mi>/g, styledLetter));
  } catch (error) {
    return encodeURIComponent(String(error.message).replace(/^KaTeX parse error: | at (position|end of input)[\s\S]*/g, ""));
  }
}
