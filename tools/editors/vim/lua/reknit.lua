-- Connects Neovim to `reknit lsp`. `vim.g.reknit_path` names the program if it is not on the PATH.
local M = {}

function M.attach()
  local program = vim.g.reknit_path or "reknit"
  if vim.fn.executable(program) == 0 then
    return
  end
  if not (M.client and vim.lsp.get_client_by_id(M.client)) then
    M.client = vim.lsp.start_client({ name = "reknit", cmd = { program, "lsp" }, root_dir = vim.fn.getcwd() })
  end
  vim.lsp.buf_attach_client(0, M.client)
  vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
  vim.api.nvim_create_autocmd({ "BufEnter", "CursorHold", "InsertLeave" }, {
    buffer = 0,
    callback = function()
      local client = vim.lsp.get_client_by_id(M.client)
      if client and client.initialized then
        vim.lsp.codelens.refresh()
      end
    end,
  })
end

return M
