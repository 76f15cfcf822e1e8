-- Edits line.rkn through Neovim's own client, and checks each answer of the server.
local buffer = vim.api.nvim_get_current_buf()

local function expect(actual, wanted)
  assert(vim.deep_equal(actual, wanted), debug.traceback(vim.inspect(actual) .. " is not " .. vim.inspect(wanted)))
end

local function await(test)
  assert(vim.wait(30000, test, 5), debug.traceback("this never came true"))
end

local function client()
  return vim.lsp.get_client_by_id(require("reknit").client)
end

local function lineAt(row)
  return vim.api.nvim_buf_get_lines(buffer, row - 1, row, true)[1]
end

local function setLine(row, text)
  vim.api.nvim_buf_set_lines(buffer, row - 1, row, false, { text })
end

-- Asks with the cursor on the last character of `text` in that row.
local function ask(method, row, text, more)
  local _, last = lineAt(row):find(text, 1, true)
  vim.api.nvim_win_set_cursor(0, { row, last - 1 })
  local parameters = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local answer = client().request_sync("textDocument/" .. method, parameters, 30000, buffer)
  return answer.result, answer.err
end

local function each(list, field)
  local values = vim.tbl_map(field, list)
  table.sort(values)
  return values
end

local function where(location)
  return location.uri:match("[^/]*$") .. ":" .. (location.range.start.line + 1)
end

local function labels(items)
  return each(items, function(item) return item.label end)
end

local function errors()
  return vim.diagnostic.get(buffer, { severity = vim.diagnostic.severity.ERROR })
end

local function messages()
  return each(errors(), function(one) return one.message end)
end

local function navigation()
  expect(where(ask("definition", 8, "busy")), "parts.rkn:3")
  expect(where(ask("definition", 1, "parts")), "parts.rkn:1")
  local sensor = ask("definition", 6, "Sensor")
  expect(vim.fn.readfile(vim.uri_to_fname(sensor.uri))[sensor.range.start.line + 1], "net Sensor {")
  expect(each(ask("references", 7, "busy", { context = { includeDeclaration = false } }), where),
    { "line.rkn:7", "line.rkn:8", "other.rkn:3", "parts.rkn:4", "parts.rkn:5" })
  expect(ask("hover", 5, "1..N").contents.value, "```rkn\nconst N = 1 + 1\n```\n\n= 2\n\nHow many there are.")
  expect(ask("hover", 5, "Drill(i").contents.value, "```rkn\n(index) i\n```\n\n= 1, = 2")
  expect(ask("hover", 5, "Drill").contents.value, "```rkn\nnet Drill(low: int)\n```\n\nBores one hole.")
  expect(each(ask("documentSymbol", 1, "i"), function(one) return one.name end),
    { "N", "`🔩 Öl`", "drill", "endless", "eye", "grow", "idle_only", "pile" })
end

local function colours()
  expect(vim.fn.synIDattr(vim.fn.synID(4, 1, 0), "name"), "rknStructure")
  local data, row, column, seen = ask("semanticTokens/full", 1, "i").data, 1, 0, {}
  for at = 1, #data, 5 do
    row, column = row + data[at], (data[at] == 0 and column or 0) + data[at + 1]
    local function byte(units) return vim.str_byteindex(lineAt(row), units, true) end
    seen[row .. " " .. lineAt(row):sub(byte(column) + 1, byte(column + data[at + 2]))] = data[at + 3]
  end
  expect({ seen["7 when"], seen["7 `🔩 Öl`"], seen["7 pile"], seen["5 Drill"] }, { 0, 11, 11, 4 })
end

local function halfWritten()
  local whole = lineAt(7)
  setLine(7, whole:gsub("%+ pile", "+ pille") .. "")
  await(function() return #messages() > 0 end)
  expect(messages(), { "no place named `pille`; did you mean `pile`?" })
  expect(errors()[1].col, lineAt(7):find("pille") - 1)
  setLine(7, whole)
  setLine(10, "net Open { place inner; transition t: none -> none when drill[N - 1]. ")
  expect(labels(ask("completion", 10, "]. ")), { "busy", "finish", "idle", "low", "start" })
  local all = labels(ask("completion", 10, "when d"))
  for _, name in ipairs({ "inner", "drill", "Sensor", "deadlock", "when" }) do
    assert(vim.tbl_contains(all, name), name)
  end
  vim.api.nvim_buf_set_lines(buffer, 9, 10, true, {})
  await(function() return #messages() == 0 end)
end

local function checks()
  local lenses = ask("codeLens", 1, "i")
  local _, endless = client().request("workspace/executeCommand", lenses[2].command, function() end, buffer)
  local answer = client().request_sync("workspace/executeCommand", lenses[1].command, 30000, buffer)
  expect(answer.result.status, "failed")
  assert(answer.result.text:find("drill[2].start", 1, true))
  expect(each(ask("codeLens", 1, "i"), function(lens) return lens.command.title end), { "Check", "failed" })
  await(function() return #messages() == 1 end)
  assert(client().requests[endless], "the endless check should still be running")
  client().cancel_request(endless)
end

local function edits()
  local _, clash = ask("rename", 8, "busy", { newName = "idle" })
  assert(clash.message:find("would clash"))
  local _, captured = ask("rename", 4, "N", { newName = "Sensor" })
  assert(captured.message:find("would clash"))
  local _, hidden = ask("rename", 5, "Drill", { newName = "third" })
  assert(hidden.message:find("other.rkn"))
  local _, library = ask("rename", 6, "Sensor", { newName = "Eye" })
  assert(library.message:find("standard library"))
  vim.lsp.util.apply_workspace_edit(ask("rename", 8, "busy", { newName = "at work" }), "utf-16")
  vim.lsp.util.apply_text_edits(ask("formatting", 1, "i"), buffer, "utf-16")
  expect(lineAt(8), "transition grow: `🔩 Öl` -> `🔩 Öl` + pile when drill[1].`at work`;")
  vim.cmd("silent wall")
  expect(vim.fn.readfile("other.rkn")[3], "property works: EF third.`at work`;")
  expect(vim.fn.readfile("parts.rkn")[7], "net Unused { place busy; transition ends: busy -> none; }")
  vim.fn.system({ "reknit", "check", "other.rkn" })
  expect(vim.v.shell_error, 0)
end

local isFine, problem = pcall(function()
  await(function() return client() and client().initialized end)
  for _, part in ipairs({ navigation, colours, halfWritten, checks, edits }) do
    part()
  end
end)
io.stdout:write(isFine and "all is as expected\n" or problem .. "\n")
vim.cmd("qall!")
