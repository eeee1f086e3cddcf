-- Posts random lines of a file, and counts only the right answers.
-- Arguments: the file, the number of pages in a right answer, and a seed.

local MARK = "@SERIAL@"
local choices, wanted, stamp, sent = {}, 0, "", 0
local worker
right, wrong = 0, 0 -- Global, or `done` could not fetch them from the thread.

function setup(thread)
  worker = thread
end

function init(args)
  wanted, stamp = tonumber(args[2]), os.time() .. args[3]
  math.randomseed(tonumber(args[3]))
  for line in io.lines(args[1]) do
    local from, to = line:find(MARK, 1, true)
    -- Reads are formatted once, which leaves more of the machine to the server.
    choices[#choices + 1] = from and { line:sub(1, from - 1), line:sub(to + 1) } or wrk.format("POST", nil, nil, line)
  end
end

function request()
  local choice = choices[math.random(#choices)]
  if type(choice) == "string" then
    return choice
  end
  sent = sent + 1
  return wrk.format("POST", nil, nil, choice[1] .. stamp .. sent .. choice[2])
end

local function occurrences(text, part)
  local count, position = 0, text:find(part, 1, true)
  while position do
    count, position = count + 1, text:find(part, position + #part, true)
  end
  return count
end

function response(status, _, text)
  if status ~= 200 or occurrences(text, '"errors":') > 0 or occurrences(text, '"path":') ~= wanted then
    wrong = wrong + 1
  else
    right = right + 1
  end
end

function done(totals, times)
  local lost = totals.errors.connect + totals.errors.read + totals.errors.write + totals.errors.timeout
  local good = worker:get("right")
  io.write(('{"good": %d, "bad": %d, "rps": %f, "p50_ms": %f, "p99_ms": %f}\n'):format(
    good, worker:get("wrong") + lost, 1e6 * good / totals.duration, times:percentile(50) / 1e3, times:percentile(99) / 1e3))
end
