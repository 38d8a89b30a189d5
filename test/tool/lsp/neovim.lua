local function say(...) io.stdout:write(string.format(...), "\n") end

local function await_diagnostics(count)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end, 20), "timed out")
  return vim.diagnostic.get(0)
end

local function request(method, params)
  local _, response = next(assert(vim.lsp.buf_request_sync(0, method, params, 60000)))
  return assert(response.result)
end

local function session()
  vim.api.nvim_buf_set_lines(0, 0, 0, true, { "// Two lines that are", "// not on the disk." })
  vim.cmd("silent %s/+= n/= n/")
  local found = await_diagnostics(1)[1]
  say("broken: line %d, %s: %s", found.lnum + 1, found.code, vim.split(found.message, "\n")[1])

  vim.fn.search("Counter")
  local hover = request("textDocument/hover", vim.lsp.util.make_position_params(0, "utf-16"))
  say("hover: %s", (hover.contents.value:gsub("\n", " ")))

  vim.cmd("silent %s/= n/+= n/")
  say("mended by hand: %d diagnostics", #await_diagnostics(0))

  vim.cmd("silent %s/+= n/= n/")
  await_diagnostics(1)
  local params = vim.lsp.util.make_range_params(0, "utf-16")
  params.context = { diagnostics = {} }
  vim.lsp.util.apply_workspace_edit(request("textDocument/codeAction", params)[1].edit, "utf-16")
  say("mended by a code action: %d diagnostics, %s", #await_diagnostics(0), vim.fn.getline(5))
end

local passed, failure = pcall(session)
if not passed then io.stderr:write(tostring(failure), "\n") end
vim.cmd(passed and "qall!" or "cquit!")
