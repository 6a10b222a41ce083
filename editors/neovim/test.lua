-- Drives mousec through Neovim's own client, once mouse.lua is loaded. It runs in an empty folder.

local function lines()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 10), "no " .. what .. " in: " .. lines())
end

local function wait_for_diagnostics(count)
  wait_for(count .. " diagnostics", function() return #vim.diagnostic.get(0) == count end)
end

local function clients()
  return (vim.lsp.get_clients or vim.lsp.get_active_clients)()
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "mx", false)
end

local function ask(method, extra)
  local cursor = vim.lsp.util.make_position_params(0, clients()[1].offset_encoding)
  local parameters = vim.tbl_extend("force", cursor, extra or {})
  local _, response = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, 60000)))
  return assert(response.result, vim.inspect(response))
end

local function move_to(line, text)
  vim.api.nvim_win_set_cursor(0, { line, assert(vim.fn.getline(line):find(text, 1, true)) - 1 })
end

local function session()
  -- The line breaks are CRLF, and the mouse takes four bytes but two units of UTF-16.
  vim.fn.writefile({ '"🐭" 5 n: #S,n; !\r', "~ Squares a number.\r", "$S 1% 1% * @\r" }, "PROGRAM.MOU")
  vim.cmd("edit PROGRAM.MOU")
  assert(vim.bo.filetype == "mouse" and vim.bo.fileformat == "dos")

  wait_for_diagnostics(1)
  move_to(1, "n;")
  assert(vim.diagnostic.get(0)[1].col == vim.api.nvim_win_get_cursor(0)[2])
  vim.ui.select = function(actions, _, choose) choose(actions[1]) end
  press("gra")
  wait_for_diagnostics(0)
  assert(vim.fn.getline(1) == '"🐭" 5 n: #S,n.; !', lines())

  move_to(1, "#S")
  assert(ask("hover").contents.value:find("Squares a number", 1, true))
  vim.ui.input = function(_, answer) answer("Q") end
  press("grn")
  wait_for("renamed macro", function() return lines():find("#Q,n.*%$Q") end)
  press("<C-]>")
  wait_for("jump", function() return vim.fn.line(".") == 3 end)

  vim.api.nvim_buf_set_lines(0, 0, 0, true, { "1 2 [" })
  wait_for_diagnostics(1)
  assert(vim.diagnostic.get(0)[1].message:find("never closed"))
  local whole = { start = { line = 0, character = 0 }, ["end"] = { line = 4, character = 0 } }
  assert(ask("inlayHint", { range = whole })[1].label == "stack 1")

  assert(vim.bo.commentstring == "~ %s")
  vim.cmd("edit! OLD.M79")
  assert(vim.bo.commentstring == "' %s")
  vim.api.nvim_buf_set_lines(0, 0, -1, true, { "1 2 >" })
  wait_for_diagnostics(1)
  assert(#clients() == 1, #clients() .. " servers are running")
end

local passed, problem = xpcall(session, debug.traceback)
io.stdout:write(passed and "passed" or problem)
vim.cmd(passed and "qall!" or "cquit!")
