// The .rel language. Two filters stand between the lexer and the parser (compiler/syntax):
//  - A line end becomes `;`, unless the statement goes on.
//  - A keyword that is not reserved becomes a NAME, except at the start of a statement or right
//    after a value, where no name could stand. The reserved words are
//    let param import component system for in if then else and or not true false none inf.
// Any statement parses in any block, so that the compiler can say where a misplaced one belongs.
grammar Rel;

file : statement? (';' statement?)* EOF ;

// The compiler reads one statement at a time, with its blocks emptied, and then those blocks.
// So one slip hides no other, and a long file needs no large parse tree.
singleStatement  : statement EOF ;
singleChains     : chains EOF ;
singleColumns    : columns EOF ;
singleExpression : expression EOF ;

statement
  : definition | setting | native | importing | timeUnit | order | model
  | show | answer | expect | table
  | repetition | choice | requirement | states | levels | crews | spares | reaction
  | clause | condition | listClause | instant | calendar | delay | assignments
  | parts | transition
  ;
block : '{' statement? (';' statement?)* '}' ;

// Declarations

definition : 'let' NAME parameters? '=' expression ;
setting    : 'param' NAME '=' expression ;
native     : 'native' NAME parameters ;
importing  : 'import' (TEXT | collection) ('as' NAME)? ;
timeUnit   : 'unit' NAME ;
order      : 'order' NAME orderBlock ;
orderBlock : '{' chains? (';' chains?)* '}' ;
chains     : comparison (',' comparison)* ;
model      : ('component' | 'system') NAME parameters? block ;
parameters : '(' (parameter (',' parameter)* ','?)? ')' ;
parameter  : NAME ('=' expression)? | '...' NAME | '*' ;

// Output

show        : 'show' (label '=')? expression ;
answer      : 'answer' (label '=')? expression tolerance? ;
expect      : 'expect' expression tolerance? ;
tolerance   : 'within' expression 'relative'? ;
table       : ('table' | 'plot') label arguments? loop columnBlock ;
columnBlock : '{' columns? (';' columns?)* '}' ;
columns     : column (',' column)* ;
column      : label '=' expression ;
label       : NAME | TEXT ;

// Models, events and actions

repetition  : loop block ;
choice      : 'if' expression block ('else' (block | choice))? ;
requirement : 'require' expression (',' expression)? ;
states      : 'states' domain ;
levels      : 'levels' chains ;
domain      : 'continuous'? expression (',' expression)* 'worsening'? ;
parts       : partName (',' partName)* ':' domain ('=' expression)? ;
partName    : NAME indices? ;
indices     : '[' index (',' index)* ']' ;
index       : generator | expression ;
crews       : 'crews' expression 'for' expression (',' expression)* ('by' NAME)? ;
spares      : 'spares' expression 'for' expression (',' expression)* 'lead' expression ;
reaction    : ('event' | 'action') NAME indices? block ;
transition  : range '->' expression (qualifier | keeping)* ;
qualifier   : ('rate' | 'after' | 'speed' | 'prob' | 'cost' | 'when') expression ;
keeping     : 'keeping' expression ('of' NAME)? ;
clause
  : ( 'initial' | 'structure' | 'utility' | 'cost' | 'when' | 'rate' | 'prob' | 'speed' | 'to'
    | 'first' | 'at' | 'success' | 'cost_rate' ) expression
  ;
condition   : ('works' | 'fails' | 'recovers' | 'wait') 'when' expression ;
listClause
  : 'renew' expression (',' expression)* keeping? | 'continues' expression (',' expression)*
  ;
instant     : 'instant' ;
calendar    : 'every' expression (','? 'first' expression)? ;
delay       : 'after' expression ('speed' expression)? ;
assignments : 'set' postfix '=' expression (',' postfix '=' expression)* ;

// Expressions, loosest first

expression  : lambda | conditional | disjunction ;
lambda      : (NAME | parameters) '=>' expression ;
conditional : 'if' expression 'then' expression 'else' expression ;
disjunction : conjunction ('or' conjunction)* ;
conjunction : negation ('and' negation)* ;
negation    : 'not' negation | comparison ;
comparison  : range (('==' | '!=' | '<' | '<=' | '>' | '>=' | 'in') range)* ;
range       : sum ('..' sum)? ;
sum         : product (('+' | '-') product)* ;
product     : signedPower (('*' | '/' | 'per') signedPower)* ;
signedPower : '-' signedPower | postfix ('^' signedPower)? ;
postfix     : primary (arguments | '[' expression ']' | '.' NAME)* ;
primary     : quantity | NAME | TEXT | 'true' | 'false' | 'none' | '(' expression ')' | collection ;
quantity    : (NUMBER | 'inf') NAME? ;
arguments   : '(' (argument (',' argument)* ','?)? ')' ;
argument    : (NAME '=')? expression ;
collection  : '[' (entry (loop | (',' entry)* ','?))? ']' ;
entry       : expression (':' expression)? ;
loop        : 'for' generator ((',' | 'for') generator)* ;
generator   : pattern 'in' expression ('if' expression)? ;
pattern     : NAME | '[' pattern (',' pattern)* ']' ;

// Tokens

END : ';' ;
MINUS : '-' ;
TIMES : '*' ;
DIVIDE : '/' ;
AT_MOST : '<=' ;
AT_LEAST : '>=' ;
UNEQUAL : '!=' ;
ARROW : '->' ;
MAPS_TO : '=>' ;

// What a word processor or a PDF makes of those.
PASTED_MINUS : [\u2010-\u2013\u2212] -> type(MINUS) ;
PASTED_TIMES : [\u00D7\u00B7\u2217\u22C5] -> type(TIMES) ;
PASTED_DIVIDE : [\u00F7\u2044\u2215] -> type(DIVIDE) ;
PASTED_AT_MOST : [\u2264\u2A7D] -> type(AT_MOST) ;
PASTED_AT_LEAST : [\u2265\u2A7E] -> type(AT_LEAST) ;
PASTED_UNEQUAL : '\u2260' -> type(UNEQUAL) ;
PASTED_ARROW : ([\u2192\u27F6] | [\u2010-\u2013\u2212] '>') -> type(ARROW) ;
PASTED_MAPS_TO : '\u21D2' -> type(MAPS_TO) ;

NUMBER : (DIGITS ('.' DIGITS)? | '.' DIGITS) ([eE] [+\-\u2212]? [0-9]+)? ;
NAME : LETTER (LETTER | [0-9\u2080-\u2089])* ;
TEXT : '"' ('\\' ~'\n' | ~["\\\n])* '"' | [\u201C\u201D\u201E] ~[\u201C\u201D\n]* [\u201C\u201D] ;
UNCLOSED_TEXT : '"' ('\\' ~'\n' | ~["\\\n])* ;
LINE_END : '\n' ;
COMMENT : ('#' | '//') ~'\n'* -> skip ;
SPACE : [ \t\f\u001A\u00A0\u00AD\u2000-\u200F\u202F\u205F\u2060\u3000\uFEFF]+ -> skip ;
STRAY : . ;

fragment DIGITS : [0-9]+ ('_' [0-9]+)* ;
// The blocks of Unicode that hold alphabets. The exact class \p{L} would slow every start.
fragment LETTER
  : [a-zA-Z_\u00AA\u00B5\u00BA\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u1FFF\u2090-\u209C\u2102-\u214E]
  | [\u2C00-\u2DFF\u3005-\u3007\u3040-\uD7FF\uF900-\uFDFF\uFE70-\uFEFC\uFF21-\uFF3A\uFF41-\uFF5A]
  | [\uFF66-\uFFDC\u{10000}-\u{1EFFF}\u{20000}-\u{3FFFF}]
  ;
