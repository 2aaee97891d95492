vim.bo.commentstring = "# %s"
vim.bo.comments = ":##,:#"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2

if vim.fn.executable("rtcdsl") == 1 then
  vim.lsp.start({ name = "rtcdsl", cmd = { "rtcdsl", "lsp" }, root_dir = vim.fn.getcwd() })
  vim.lsp.inlay_hint.enable(true, { bufnr = 0 })
end
