-- Mouse in Neovim 0.7 or later. Save this as ~/.config/nvim/plugin/mouse.lua.

local server = {
  name = "mousec",
  cmd = { "mousec", "lsp" },
  settings = { mouse = { dialect = "auto" } },
}

---@type integer|nil
local old_client

---@param buffer integer
local function attach(buffer)
  if vim.lsp.start then
    vim.lsp.start(server)
  else
    old_client = old_client or vim.lsp.start_client(server)
    vim.lsp.buf_attach_client(buffer, old_client)
  end
  if vim.lsp.inlay_hint then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.{mou,m83,m79,mse,m02,mouse}", "*.{MOU,M83,M79,MSE,M02}" },
  ---@param event { buf: integer, file: string }
  callback = function(event)
    vim.bo[event.buf].filetype = "mouse"
    vim.bo[event.buf].commentstring = event.file:lower():find("%.m79$") and "' %s" or "~ %s"
    attach(event.buf)
  end,
})
