-- Repeats one request: a POST of the argument, or without one a GET.
-- With no `request` or `response` here, wrk runs no Lua under load.

function init(args)
  if args[1] then
    wrk.method, wrk.body = "POST", args[1]
  end
end

function done(totals, times)
  local lost = totals.errors.connect + totals.errors.read + totals.errors.write + totals.errors.timeout
  local good = totals.requests - totals.errors.status
  io.write(('{"good": %d, "bad": %d, "rps": %f, "p50_ms": %f, "p99_ms": %f}\n'):format(
    good, totals.errors.status + lost, 1e6 * good / totals.duration, times:percentile(50) / 1e3, times:percentile(99) / 1e3))
end
