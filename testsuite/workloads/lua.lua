-- Touches every standard library, metamethods, coroutines, errors, hooks and the collector.
local words = {}
for word in ("the quick brown fox jumps over the lazy dog"):gmatch("%a+") do words[#words + 1] = word:upper() end
table.sort(words, function(a, b) return #a < #b or (#a == #b and a < b) end)
print(table.concat(words, " "), select("#", table.unpack(words)), table.remove(words), table.move(words, 1, 3, 2)[2])
print(("%5.2f %q %x %s %p"):format(math.pi, "a\n", 255, tostring({}):len(), print):gsub("%d", function(d) return d + 1 end))
print(string.unpack("<i4z", string.pack("<i4z", 7, "seven")), ("x"):rep(3000, ","):reverse():find("x,x", 1, true))
print(utf8.char(228, 8364), utf8.len("häß"), math.floor(2.5), math.max(1, 2), math.random(10), math.tointeger(3.0))
for _, code in utf8.codes("aä") do io.write(code, " ") end

local Vector = {}
Vector.__index = Vector
Vector.__add = function(a, b) return setmetatable({x = a.x + b.x}, Vector) end
Vector.__eq = function(a, b) return a.x == b.x end
Vector.__lt = function(a, b) return a.x < b.x end
Vector.__call = function(self, by) return self.x * by end
Vector.__concat = function(a, b) return a.x .. b.x end
Vector.__tostring = function(self) return "<" .. self.x .. ">" end
Vector.__gc = function() end
Vector.__close = function() end
local function vector(x) return setmetatable({x = x}, Vector) end
do
  local held <close> = vector(1)
  print(held + vector(2), held == vector(1), held < vector(0), held(3), held .. held)
end

local counter = coroutine.wrap(function(limit)
  for i = 1, limit do pcall(function() coroutine.yield(i) end) end
  for _ in pairs(setmetatable({}, {__pairs = function() coroutine.yield(0) return next, {} end})) do end
end)
print(counter(3), counter(), counter(), counter(), counter())
local thread = coroutine.create(function() error({code = 1}) end)
print(coroutine.resume(thread), coroutine.status(thread), coroutine.close(thread))
print(xpcall(function() return nil + 1 end, debug.traceback))
print(pcall(function() local function deep(n) return deep(n + 1) + 1 end string.rep("x", -1) return load("x =") end))

local chunk = string.dump(function(n) local s = 0 for i = 1, n do s = s + i // 2 % 3 ~ 1 end return s end)
print(load(chunk, "dumped", "b")(50))
local parts = {"return ", "6 * ", "7"}
print(load(function() return table.remove(parts, 1) end)())

local name = os.tmpname()
local file = assert(io.open(name, "w+"))
file:write("return 1, 2\n-- 3.5\n"):seek("set")
print(file:read("l"), file:read("a"), file:close(), dofile(name))
for line in io.lines(name) do io.write(#line, " ") end
print(os.remove(name), os.date("%Y", 0), os.time({year = 2000, month = 1, day = 1}), pcall(require, "absent"))

debug.sethook(function() debug.getinfo(2, "Sl") end, "crl", 100)
local weak = setmetatable({}, {__mode = "kv"})
for i = 1, 300 do weak[vector(i)] = {tostring(i)} end
debug.sethook()
warn("@on")
warn("a ", "warning")
collectgarbage("generational")
collectgarbage()
collectgarbage("incremental")
print(collectgarbage("count") > 0, rawlen(words), next(words))
