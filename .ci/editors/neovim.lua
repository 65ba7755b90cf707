-- Opens a file of each language with the Neovim set-up, on a stand-in for a new account's Neovim.

local folders, keywords, highlighted = {}, {}, {}
local on_filetype, filetypes

local function nothing() end

vim = {
  api = {
    nvim_create_autocmd = function(_, options)
      on_filetype, filetypes = options.callback, options.pattern
    end,
  },
  filetype = { add = nothing },
  fn = {
    resolve = nothing,
    fnamemodify = function() return "/tdbg" end,
    stdpath = function(kind) return "/home/" .. kind end,
    getftime = function(path) return path:match("^/tdbg/") and 1 or -1 end,
    mkdir = function(path) folders[path] = true end,
    readfile = function() return {} end,
  },
  fs = { dirname = function(path) return path:match("(.*)/") end },
  log = { levels = {} },
  notify = function(message) error(message) end,
  opt_local = { iskeyword = { append = function(_, character) keywords[character] = true end } },
  -- The compiler's last argument is its output.
  system = function(command)
    local code = folders[vim.fs.dirname(command[#command])] and 0 or 1
    return { wait = function() return { code = code, stderr = "cannot open output file" } end }
  end,
  tbl_keys = function(map)
    local keys = {}
    for key in pairs(map) do keys[#keys + 1] = key end
    return keys
  end,
  treesitter = {
    language = { add = function() return true end },
    query = { set = nothing },
    start = function(_, name) highlighted[name] = true end,
  },
}

dofile("../../editors/neovim/tdbg.lua")
for _, filetype in ipairs(filetypes) do
  keywords = {}
  on_filetype({ buf = 1, match = filetype })
  assert((keywords["%"] == true) == (filetype == "tcode"), "% is part of a word only in t-code")
end
for _, name in ipairs({ "tcode", "asl", "tsir", "ilvm", "pasm", "hack", "hack_asm" }) do
  assert(highlighted[name], name .. " is not highlighted")
end
print("neovim: each language is highlighted on a new account")
