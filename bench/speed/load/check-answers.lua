-- Sends prepared requests in turn, and checks every answer. See wrk.ts.
-- wrk does not say which request an answer belongs to, so it must fit one that is still unanswered.

local requests, expectations, unanswered = {}, {}, {}
local turn, pattern, header = 0, nil, nil

-- A busy Node accepts one connection in each turn of its event loop. Without a pause in which it accepts
-- them all, the wait of the last ones would set the p99 of a slow server.
local ACCEPT_PAUSE_US = 50000
local ffi = require("ffi")
ffi.cdef("int usleep(unsigned int microseconds);")
local calls = 0

-- Global, so that done() can read them from the thread.
wrong, firstWrong = 0, ""

function init(args)
  pattern, header = args[2], args[3]
  local plan = assert(io.open(args[1], "rb")):read("*a")
  for expected, text in plan:gmatch("(%Z+)%z(%Z+)%z") do
    table.insert(requests, text)
    table.insert(expectations, expected)
    unanswered[expected] = 0
  end
end

function request()
  -- The first call only tests the script. At the second, wrk has opened its connections.
  calls = calls + 1
  if calls == 2 then ffi.C.usleep(ACCEPT_PAUSE_US) end
  turn = turn % #requests + 1
  local expected = expectations[turn]
  unanswered[expected] = unanswered[expected] + 1
  return requests[turn]
end

function response(status, headers, body)
  local text = header and (headers[header] or "") or body
  local found = status == 200 and text:match(pattern)
  if found and (unanswered[found] or 0) > 0 then
    unanswered[found] = unanswered[found] - 1
  else
    wrong = wrong + 1
    if wrong == 1 then firstWrong = status .. " " .. body:sub(1, 300) end
  end
end

local onlyThread

function setup(thread)
  onlyThread = thread
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format(
    '{"answers":%d,"seconds":%f,"p99Ms":%f,"cpuSeconds":%f,"lost":%d,"wrong":%d}',
    summary.requests, (summary.duration - ACCEPT_PAUSE_US) / 1e6, latency:percentile(99) / 1000, os.clock(),
    errors.connect + errors.read + errors.write + errors.timeout, onlyThread:get("wrong")
  ))
  print(onlyThread:get("firstWrong"))
end
