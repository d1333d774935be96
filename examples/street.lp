\ One day of an invented street. Energy is in kWh, and money in cents.
Minimize
 bill: 22 buy_morning + 22 buy_noon + 38 buy_evening - 6 sell_noon
Subject To
 morning: buy_morning - battery_in_morning = 9
 noon: buy_noon - sell_noon + panels_abara + panels_chen - battery_in_noon = 8
 evening: buy_evening + battery_out = 19
 losses: battery_out - 0.9 battery_in_morning - 0.9 battery_in_noon <= 0
Bounds
 panels_abara <= 14
 panels_chen <= 8
 battery_out <= 9
End
