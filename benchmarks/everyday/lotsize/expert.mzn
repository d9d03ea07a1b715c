% Lot sizing: meet each period's demand on one machine with setup times, at the least cost of setups and stock.
% Splits what is made by the period that it serves (Krarup-Bilde). The flows are integral once setups are fixed.
enum Item;
int: T;
set of int: Period = 1..T;
array[Item, Period] of int: demand;
array[Item] of int: setupCost;
array[Item] of int: hold;
array[Item] of int: setupTime;
int: cap;

array[Item, Period, Period] of var 0.0..max(demand): w;
array[Item, Period] of var 0..1: setup;

constraint forall(i in Item, t, k in Period)(
  if t <= k then w[i, t, k] <= demand[i, k] * setup[i, t] else w[i, t, k] = 0 endif);
constraint forall(i in Item, k in Period)(sum(t in 1..k)(w[i, t, k]) = demand[i, k]);
constraint forall(t in Period)(sum(i in Item)(sum(k in t..T)(w[i, t, k]) + setupTime[i] * setup[i, t]) <= cap);

var float: cost =
  sum(i in Item, t in Period)(setupCost[i] * setup[i, t] + sum(k in t..T)(hold[i] * (k - t) * w[i, t, k]));
solve minimize cost;
output ["obj=\(round(fix(cost)))\n"];
