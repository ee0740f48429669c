-- Drives `triab lsp` through Neovim's own client, in a copy of the project beside this file. Each step prints its name once it holds.
local LIMIT = 120000
local root = vim.loop.cwd()
local messages, progress, status = {}, {}, nil

local client = vim.lsp.start_client({
    cmd = { os.getenv("TRIAB"), "lsp" },
    root_dir = root,
    flags = { debounce_text_changes = 0 },
    capabilities = vim.tbl_deep_extend("force", vim.lsp.protocol.make_client_capabilities(), { window = { workDoneProgress = true } }),
    handlers = {
        ["window/showMessage"] = function(_, shown) table.insert(messages, shown.message) end,
        ["$/progress"] = function(_, report) progress[report.value.kind] = true end,
    },
    on_exit = function(code) status = code end,
})

local function open(name)
    vim.cmd("edit " .. name)
    vim.lsp.buf_attach_client(0, client)
    return vim.api.nvim_get_current_buf()
end

local function expect(step, wanted, actual)
    if not vim.wait(LIMIT, function() return vim.deep_equal(actual(), wanted) end, 10) then
        error(step .. ": wanted " .. vim.inspect(wanted) .. ", got " .. vim.inspect(actual()) .. vim.inspect(messages))
    end
    io.stdout:write(step, "\n")
end

--- Gives the buffer's diagnostics as "LINE RULE", or "LINE note" for what is no finding.
local function shown(buffer)
    return function()
        local lines = vim.tbl_map(function(each) return (each.lnum + 1) .. " " .. (each.user_data.lsp.code or "note") end,
            vim.diagnostic.get(buffer))
        table.sort(lines)
        return lines
    end
end

local function set_line(buffer, number, ...)
    vim.api.nvim_buf_set_lines(buffer, number - 1, number, true, { ... })
end

local function ask(buffer, method, parameters)
    parameters.textDocument = { uri = vim.uri_from_bufnr(buffer) }
    return vim.lsp.buf_request_sync(buffer, method, parameters, LIMIT)[client].result
end

local function run()
    vim.o.hidden = true
    local user = open("src/user.c")
    expect("a finding is shown, and one in the baseline is not", { "8 use-after-free" }, shown(user))
    expect("indexing shows progress", { true, true }, function() return { progress.begin, progress["end"] } end)
    expect("the trace crosses files", { "user.c:7", "list.c:15", "user.c:8" }, function()
        return vim.tbl_map(function(step) return step.location.uri:match("[^/]*$") .. ":" .. (step.location.range.start.line + 1) end,
            vim.diagnostic.get(user)[1].user_data.lsp.relatedInformation)
    end)

    local function hover(line, character)
        return function()
            local answer = ask(user, "textDocument/hover", { position = { line = line - 1, character = character } })
            return answer and { unpack(vim.split(answer.contents.value, "\n"), 3) }
        end
    end
    expect("hover shows what is freed", {
        "- **Requires** `node` to be valid", "- **Frees** `node`; `node->name`", "- **Keeps** nothing", "- **Returns** nothing",
    }, hover(7, 6))
    expect("hover shows what is kept and returned", {
        "- **Requires** nothing", "- **Frees** nothing", "- **Keeps** `name` on some paths",
        "- **Returns** a new block, which the caller must release; null if an allocation fails",
    }, hover(13, 26))
    expect("a variable has no hover", nil, hover(8, 12))

    set_line(user, 8, "    return 0;")
    expect("an unsaved fix withdraws it", {}, shown(user))
    set_line(user, 8, "    /* é😀 */ return node->size;")
    expect("an unsaved fault is found", { "8 use-after-free" }, shown(user))
    expect("at its column", #"    /* é😀 */ return node->", function() return vim.diagnostic.get(user)[1].col end)

    set_line(user, 2, "", "int broken(")
    expect("a file that does not compile keeps its findings", { "1 note", "9 use-after-free" }, shown(user))
    vim.api.nvim_buf_set_lines(user, 2, 3, true, {})
    expect("and loses the note once it does", { "8 use-after-free" }, shown(user))

    local list = open("src/list.c")
    set_line(list, 15, "    /* kept */")
    expect("an edit to a callee withdraws its caller's finding", {}, shown(user))
    vim.cmd("bdelete! " .. list)
    expect("closing it unsaved brings that back", { "8 use-after-free" }, shown(user))

    local header = open("include/list.h")
    set_line(header, 1, "#define RELEASE(block) ((void)0)")
    expect("an unsaved header counts", {}, shown(user))
    set_line(header, 1, "#define RELEASE(block) free(block)")
    expect("also when it is changed back", { "8 use-after-free" }, shown(user))
    set_line(header, 1, "#error broken")
    expect("a broken header gets the note", { "1 note" }, shown(header))
    expect("and its users keep their findings", { "8 use-after-free" }, shown(user))
    vim.cmd("bdelete! " .. header)

    local actions = ask(user, "textDocument/codeAction", {
        range = { start = { line = 7, character = 0 }, ["end"] = { line = 7, character = 0 } },
        context = { diagnostics = vim.lsp.diagnostic.get_line_diagnostics(user, 7) },
    })
    vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
    expect("the code action's comment silences it", {}, shown(user))
    vim.api.nvim_buf_set_lines(user, 7, 8, true, {})
    expect("until it is deleted", { "8 use-after-free" }, shown(user))

    vim.fn.writefile({ "[rules" }, "triab.toml")
    vim.api.nvim_buf_call(user, function() vim.cmd("silent write") end)
    expect("a bad triab.toml is told", true, function() return #messages == 1 and messages[1]:find("triab.toml") ~= nil end)
    vim.fn.writefile({ "[rules]", "use-after-free = false" }, "triab.toml")
    vim.api.nvim_buf_call(user, function() vim.cmd("silent write") end)
    expect("a good one applies", {}, shown(user))

    vim.fn.writefile({ "int fresh(void) { int *p = 0; return *p; }" }, "fresh.c")
    expect("a file that the database lacks is checked too", { "1 null-dereference" }, shown(open("fresh.c")))

    vim.lsp.stop_client(client)
    expect("it shuts down", 0, function() return status end)
end

local passed, fault = pcall(run)
io.stderr:write(passed and "" or fault)
vim.cmd(passed and "qall!" or "cquit")
