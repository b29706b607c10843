\ A town chooses among 18 projects, within its capital budget and its building crews' time.
\ The figures are invented. A weight of -1 turns an objective's sense.
\   benefit   to residents, in survey points (maximised)
\   carbon    tonnes of CO2 saved a year (maximised)
\   upkeep    thousands a year (minimised)
Maximize multi-objectives
 benefit: Weight=1
   92 tram_line + 41 tram_extension + 33 bus_lanes + 18 electric_buses + 37 cycle_network
   + 34 district_heating + 16 heat_pumps + 11 solar_schools + 45 home_retrofits + 9 led_lighting
   + 71 flood_barrier + 48 river_park + 19 street_trees + 52 library + 57 swimming_pool
   + 76 health_centre + 21 recycling_plant + 27 footbridge
 carbon: Weight=1
   2100 tram_line + 1150 tram_extension + 640 bus_lanes + 1480 electric_buses + 720 cycle_network
   + 3300 district_heating + 1390 heat_pumps + 560 solar_schools + 1870 home_retrofits
   + 310 led_lighting + 130 river_park + 90 street_trees + 940 recycling_plant + 110 footbridge
 upkeep: Weight=-1
   610 tram_line + 240 tram_extension + 70 bus_lanes + 130 electric_buses + 95 cycle_network
   + 330 district_heating + 85 heat_pumps + 25 solar_schools + 40 home_retrofits + 10 led_lighting
   + 150 flood_barrier + 205 river_park + 60 street_trees + 390 library + 520 swimming_pool
   + 450 health_centre + 175 recycling_plant + 30 footbridge
Subject To
 capital_at_most:
   38 tram_line + 17 tram_extension + 9 bus_lanes + 14 electric_buses + 8 cycle_network
   + 26 district_heating + 11 heat_pumps + 6 solar_schools + 19 home_retrofits + 4 led_lighting
   + 22 flood_barrier + 10 river_park + 3 street_trees + 13 library + 16 swimming_pool
   + 18 health_centre + 12 recycling_plant + 7 footbridge <= 100
 capital_at_least:
   38 tram_line + 17 tram_extension + 9 bus_lanes + 14 electric_buses + 8 cycle_network
   + 26 district_heating + 11 heat_pumps + 6 solar_schools + 19 home_retrofits + 4 led_lighting
   + 22 flood_barrier + 10 river_park + 3 street_trees + 13 library + 16 swimming_pool
   + 18 health_centre + 12 recycling_plant + 7 footbridge >= 90
 crew_months:
   30 tram_line + 14 tram_extension + 8 bus_lanes + 4 electric_buses + 12 cycle_network
   + 22 district_heating + 9 heat_pumps + 5 solar_schools + 24 home_retrofits + 3 led_lighting
   + 18 flood_barrier + 11 river_park + 6 street_trees + 10 library + 13 swimming_pool
   + 12 health_centre + 9 recycling_plant + 7 footbridge <= 90
 extension_needs_line: tram_extension - tram_line <= 0
 one_heating_scheme: district_heating + heat_pumps <= 1
 park_needs_barrier: river_park - flood_barrier <= 0
Binaries
 tram_line tram_extension bus_lanes electric_buses cycle_network district_heating heat_pumps
 solar_schools home_retrofits led_lighting flood_barrier river_park street_trees library
 swimming_pool health_centre recycling_plant footbridge
End
