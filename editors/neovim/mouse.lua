-- Mouse in Neovim 0.7 or later. Save this as ~/.config/nvim/plugin/mouse.lua.

---Binds the keys that Neovim binds by itself from version 0.11 on, unless the user has a use for them.
---@param buffer integer
local function bind_keys(buffer)
  vim.bo[buffer].omnifunc = "v:lua.vim.lsp.omnifunc"
  vim.bo[buffer].tagfunc = "v:lua.vim.lsp.tagfunc"
  local keys = {
    { "n", "K", vim.lsp.buf.hover },
    { "n", "gra", vim.lsp.buf.code_action },
    { "n", "grn", vim.lsp.buf.rename },
    { "n", "grr", vim.lsp.buf.references },
    { "n", "gO", vim.lsp.buf.document_symbol },
    { "n", "]d", vim.diagnostic.goto_next },
    { "n", "[d", vim.diagnostic.goto_prev },
    { "n", "<C-W>d", vim.diagnostic.open_float },
    { "i", "<C-S>", vim.lsp.buf.signature_help },
  }
  for _, binding in ipairs(keys) do
    local mode, key, action = unpack(binding)
    if vim.fn.maparg(key, mode) == "" then
      vim.keymap.set(mode, key, function() action() end, { buffer = buffer })
    end
  end
end

local server = {
  name = "mousec",
  cmd = { "mousec", "lsp" },
  settings = { mouse = { dialect = "auto" } },
}

---The one client that serves all buffers. Left to itself, Neovim 0.10 would start one for each.
---@type integer|nil
local client

---@param buffer integer
local function attach(buffer)
  if client and vim.lsp.get_client_by_id(client) then
    vim.lsp.buf_attach_client(buffer, client)
  elseif vim.lsp.start then
    client = vim.lsp.start(server, { bufnr = buffer })
  else
    client = vim.lsp.start_client(server)
    if client then
      vim.lsp.buf_attach_client(buffer, client)
    end
  end
  if vim.fn.has("nvim-0.11") == 0 then
    bind_keys(buffer)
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
