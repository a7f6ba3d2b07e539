-- Has wrk ask for 2,000 URLs in turn.
local requests, sent = {}, 0

function init()
  for nth = 0, 1999 do requests[nth] = wrk.format("GET", "/" .. nth) end
end

function request()
  sent = sent + 1
  return requests[sent % 2000]
end
