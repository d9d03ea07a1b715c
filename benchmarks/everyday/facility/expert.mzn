% Facility location: open sites of limited capacity and serve each customer from one, at the least cost.
% One binary for each customer and site, each linked to `open`, and capacities multiplied by `open`.
enum Site;
enum Cust;
array[Cust] of int: dem;
array[Site] of int: cap;
array[Site] of int: fixed;
array[Cust, Site] of int: ship;

array[Cust, Site] of var 0..1: x;
array[Site] of var 0..1: open;

constraint forall(c in Cust)(sum(x[c, ..]) = 1);
constraint forall(c in Cust, s in Site)(x[c, s] <= open[s]);
constraint forall(s in Site)(sum(c in Cust)(dem[c] * x[c, s]) <= cap[s] * open[s]);
constraint sum(s in Site)(cap[s] * open[s]) >= sum(dem);

var int: cost = sum(s in Site)(fixed[s] * open[s]) + sum(c in Cust, s in Site)(ship[c, s] * x[c, s]);
solve minimize cost;
output ["obj=\(cost)\n"];
