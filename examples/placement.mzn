% Each machine gets a site of its own, so that goods travel the least.
include "all_different.mzn";
set of int: Machine = 1..4;
set of int: Site = 1..4;
array[Machine, Machine] of int: traffic = [| 0, 5, 2, 0 | 0, 0, 3, 1 | 0, 0, 0, 4 | 0, 0, 0, 0 |];
array[Site, Site] of int: distance = [| 0, 2, 6, 3 | 2, 0, 4, 5 | 6, 4, 0, 1 | 3, 5, 1, 0 |];

array[Machine] of var Site: site :: semtype("which site stands(machine)");

constraint all_different(site);

var int: travel = sum(a, b in Machine where traffic[a, b] > 0)(
  traffic[a, b] * (distance[site[a], site[b]] :: relax("convhull"))
);

solve minimize travel;
