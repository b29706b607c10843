\ A region builds whole power plants (build_*) and dispatches them, in MW, over five kinds of hour.
\ The figures are invented.
\   cost        millions a year: annuities and fuel
\   emissions   thousand tonnes of CO2 a year
Minimize multi-objectives
 cost:
   14 build_coal + 11 build_gas + 13.5 build_wind + 6.5 build_solar + 12 build_biomass
   + 205 build_nuclear + 0.0558 coal_winter_day + 0.0744 coal_winter_night + 0.0744 coal_summer_day
   + 0.062 coal_summer_night + 0.00496 coal_calm_peak + 0.1044 gas_winter_day
   + 0.1392 gas_winter_night + 0.1392 gas_summer_day + 0.116 gas_summer_night
   + 0.00928 gas_calm_peak + 0.1332 biomass_winter_day + 0.1776 biomass_winter_night
   + 0.1776 biomass_summer_day + 0.148 biomass_summer_night + 0.01184 biomass_calm_peak
   + 0.0198 nuclear_winter_day + 0.0264 nuclear_winter_night + 0.0264 nuclear_summer_day
   + 0.022 nuclear_summer_night + 0.00176 nuclear_calm_peak
 emissions:
   1.656 coal_winter_day + 2.208 coal_winter_night + 2.208 coal_summer_day + 1.84 coal_summer_night
   + 0.1472 coal_calm_peak + 0.666 gas_winter_day + 0.888 gas_winter_night + 0.888 gas_summer_day
   + 0.74 gas_summer_night + 0.0592 gas_calm_peak + 0.09 biomass_winter_day
   + 0.12 biomass_winter_night + 0.12 biomass_summer_day + 0.1 biomass_summer_night
   + 0.008 biomass_calm_peak
Subject To
 demand_winter_day:
   1 coal_winter_day + 1 gas_winter_day + 1 wind_winter_day + 1 solar_winter_day
   + 1 biomass_winter_day + 1 nuclear_winter_day = 920
 demand_winter_night:
   1 coal_winter_night + 1 gas_winter_night + 1 wind_winter_night + 1 solar_winter_night
   + 1 biomass_winter_night + 1 nuclear_winter_night = 640
 demand_summer_day:
   1 coal_summer_day + 1 gas_summer_day + 1 wind_summer_day + 1 solar_summer_day
   + 1 biomass_summer_day + 1 nuclear_summer_day = 710
 demand_summer_night:
   1 coal_summer_night + 1 gas_summer_night + 1 wind_summer_night + 1 solar_summer_night
   + 1 biomass_summer_night + 1 nuclear_summer_night = 480
 demand_calm_peak:
   1 coal_calm_peak + 1 gas_calm_peak + 1 wind_calm_peak + 1 solar_calm_peak + 1 biomass_calm_peak
   + 1 nuclear_calm_peak = 1050
 capacity_coal_winter_day: coal_winter_day - 200 build_coal <= 0
 capacity_coal_winter_night: coal_winter_night - 200 build_coal <= 0
 capacity_coal_summer_day: coal_summer_day - 200 build_coal <= 0
 capacity_coal_summer_night: coal_summer_night - 200 build_coal <= 0
 capacity_coal_calm_peak: coal_calm_peak - 200 build_coal <= 0
 capacity_gas_winter_day: gas_winter_day - 150 build_gas <= 0
 capacity_gas_winter_night: gas_winter_night - 150 build_gas <= 0
 capacity_gas_summer_day: gas_summer_day - 150 build_gas <= 0
 capacity_gas_summer_night: gas_summer_night - 150 build_gas <= 0
 capacity_gas_calm_peak: gas_calm_peak - 150 build_gas <= 0
 capacity_wind_winter_day: wind_winter_day - 42 build_wind <= 0
 capacity_wind_winter_night: wind_winter_night - 46 build_wind <= 0
 capacity_wind_summer_day: wind_summer_day - 22 build_wind <= 0
 capacity_wind_summer_night: wind_summer_night - 27 build_wind <= 0
 capacity_wind_calm_peak: wind_calm_peak - 5 build_wind <= 0
 capacity_solar_winter_day: solar_winter_day - 14 build_solar <= 0
 capacity_solar_summer_day: solar_summer_day - 58 build_solar <= 0
 capacity_solar_calm_peak: solar_calm_peak - 2 build_solar <= 0
 capacity_biomass_winter_day: biomass_winter_day - 50 build_biomass <= 0
 capacity_biomass_winter_night: biomass_winter_night - 50 build_biomass <= 0
 capacity_biomass_summer_day: biomass_summer_day - 50 build_biomass <= 0
 capacity_biomass_summer_night: biomass_summer_night - 50 build_biomass <= 0
 capacity_biomass_calm_peak: biomass_calm_peak - 50 build_biomass <= 0
 capacity_nuclear_winter_day: nuclear_winter_day - 400 build_nuclear <= 0
 capacity_nuclear_winter_night: nuclear_winter_night - 400 build_nuclear <= 0
 capacity_nuclear_summer_day: nuclear_summer_day - 400 build_nuclear <= 0
 capacity_nuclear_summer_night: nuclear_summer_night - 400 build_nuclear <= 0
 capacity_nuclear_calm_peak: nuclear_calm_peak - 400 build_nuclear <= 0
Bounds
 build_coal <= 3
 build_gas <= 8
 build_wind <= 14
 build_solar <= 10
 build_biomass <= 4
 build_nuclear <= 1
 solar_winter_night = 0
 solar_summer_night = 0
Generals
 build_coal build_gas build_wind build_solar build_biomass build_nuclear
End
