-- Attaches the buffer to `relc lsp`. One server serves every buffer.
vim.bo.commentstring = "# %s"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"

local server = { name = "relc", cmd = { vim.g.relc_program or "relc", "lsp" } }
if vim.lsp.start then
  vim.lsp.start(server)
else -- before Neovim 0.8
  if not vim.lsp.get_client_by_id(vim.g.relc_client) then
    vim.g.relc_client = vim.lsp.start_client(server)
  end
  vim.lsp.buf_attach_client(0, vim.g.relc_client)
end

vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = true })
vim.keymap.set("n", "gd", vim.lsp.buf.definition, { buffer = true })
