-- OSRM's car, as a van that makes deliveries. The folder of OSRM's profiles must be on the path.

local car = require('car')

local no_stopping = { motorway = true, motorway_link = true }
local not_underground = { no = true, building_passage = true }
local for_deliveries = { delivery = true, destination = true }

local function with(set, changes)
  local copy = {}
  for key, value in pairs(set) do copy[key] = value end
  for key, value in pairs(changes) do copy[key] = value or nil end
  return copy
end

local function setup()
  local profile = car.setup()
  -- For a pedestrian street that is open to deliveries. It stays restricted, so it is no shortcut.
  profile.among_pedestrians = with(profile, {
    access_tag_blacklist = with(profile.access_tag_blacklist, { delivery = false, destination = false }),
    restricted_highway_whitelist = with(profile.restricted_highway_whitelist, { pedestrian = true }),
  })
  return profile
end

local function process_way(profile, way, result, relations)
  local highway, tunnel = way:get_value_by_key('highway'), way:get_value_by_key('tunnel')
  local access = find_access_tag(way, profile.access_tags_hierarchy)
  if highway == 'pedestrian' and for_deliveries[access] then
    profile = profile.among_pedestrians
  end
  car.process_way(profile, way, result, relations)
  if no_stopping[highway] or (tunnel and tunnel ~= '' and not not_underground[tunnel]) then
    result.is_startpoint = false
  end
end

return {
  setup = setup,
  process_way = process_way,
  process_node = car.process_node,
  process_turn = car.process_turn,
}
