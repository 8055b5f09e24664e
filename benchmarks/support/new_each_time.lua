-- Posts a body that no cache has seen: the text before a number, the number a little larger each time, the text after.
local before, number, after
local headers = { ["Content-Type"] = "application/json" }

function init(arguments)
  before, number, after = arguments[1], tonumber(arguments[2]), arguments[3]
  number = number * (1 + os.time() % 1000 / 10000)
end

function request()
  number = number * (1 + 1e-8)
  local format = number < 1000 and "%.14f" or "%.0f"
  if number >= 1000 then number = number + 1 end
  return wrk.format("POST", nil, headers, before .. string.format(format, number) .. after)
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  local rate = summary.requests / summary.duration * 1e6
  print(string.format('{"rate": %f, "p99": %f, "failed": %d}', rate, latency:percentile(99) / 1e6, failed))
end
