-- Quits with status 0 only at its last line.

local function same(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(vim.inspect(actual) .. " is not " .. vim.inspect(expected), 2)
  end
end

local function await(what, condition)
  assert(vim.wait(20000, condition, 5), "waited in vain for " .. what)
end

-- Puts the cursor on the first byte of `text`.
local function go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, text)
end

local function ask(method, params)
  local _, reply = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 20000))
  assert(not reply.error, vim.inspect(reply.error))
  return reply.result
end

local function highlight_at(text)
  go_to(text)
  return vim.fn.synIDattr(vim.fn.synID(vim.fn.line("."), vim.fn.col("."), 1), "name")
end

vim.fn.writefile({
  "## A pump that is mended.",
  "component Pump(λ) { states down < up; up -> down rate λ; down -> up rate 1 }",
}, "parts.rel")
vim.fn.writefile({
  'import "parts.rel"',
  "system Station {",
  "pump[1..2]:Pump(0.1) # both",
  "  structure parallel(pump)",
  "}",
  'show "😀 é" = mtff(Station)',
  "let rate = 1",
}, "plant.rel")
vim.cmd("edit plant.rel")
same(highlight_at("structure"), "relKeyword")
same(highlight_at("rate = 1"), "")
same(highlight_at("# both"), "relComment")

await("an error", function() return #vim.diagnostic.get(0) == 1 end)
local slip = vim.diagnostic.get(0)[1]
same(vim.fn.getline(slip.lnum + 1):sub(slip.col + 1, slip.end_col), "mtff")
assert(slip.message:find("did you mean `mttf`", 1, true), slip.message)
vim.api.nvim_buf_set_text(0, slip.lnum, slip.col, slip.lnum, slip.end_col, { "mttf" })
await("the error to go", function() return #vim.diagnostic.get(0) == 0 end)

go_to("mttf")
assert(ask("hover", vim.lsp.util.make_position_params()).contents.value:find("mean time to the first failure"))
go_to("Pump(0.1)")
assert(ask("hover", vim.lsp.util.make_position_params()).contents.value:find("A pump that is mended"))

vim.lsp.util.apply_text_edits(ask("formatting", vim.lsp.util.make_formatting_params()), 0, "utf-16")
same(vim.fn.getline(3), "  pump[1..2] : Pump(0.1)  # both")
same(vim.fn.line("$"), 7)

vim.fn.append(7, "show probability(Station, s => works(s. ")
await("an unfinished line", function() return #vim.diagnostic.get(0) > 0 end)
vim.fn.cursor(8, #vim.fn.getline(8))
local offers = ask("completion", vim.lsp.util.make_position_params())
same(vim.tbl_map(function(item) return item.label end, offers), { "pump" })

vim.cmd("silent write")
go_to("Pump(0.1)")
vim.cmd("normal gd")
await("the imported file", function() return vim.fn.expand("%:t") == "parts.rel" end)
same(vim.api.nvim_win_get_cursor(0), { 2, #"component " })

vim.cmd("qall!")
