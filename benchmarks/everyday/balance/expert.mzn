% Load balancing: spread the items over the bins so that the greatest load is least.
% One `bin_packing_load` in place of a sum for each bin.
set of int: B = 1..6;
set of int: I = 1..20;
array[I] of int: c = [3 + (i * i * 5 + i) mod 7 | i in I];

array[I] of var B: b;
array[B] of var 0..60: load;

include "bin_packing_load.mzn";
constraint bin_packing_load(load, b, c);

solve minimize max(load);
output ["\(max(load))"];
