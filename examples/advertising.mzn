% Advertising spots for each product: a number for the budget and the profit, 0/1 flags for the rules.
set of int: Product = 1..5;
set of int: Spots = 0..4;
array[Product, Spots] of int: profit =
  array2d(Product, Spots, [0, 3, 5, 9, 10, 0, 1, 6, 7, 12, 0, 4, 5, 6, 7, 0, 2, 2, 8, 9, 0, 5, 6, 6, 8]);

array[Product] of var Spots: x :: semtype("howmany spots allocate(product)");
array[Product, Spots] of var 0..1: y :: semtype("whether allocate(product, spots)");

constraint sum(x) <= 8;
constraint sum(p in Product)(y[p, 0]) >= 2;  % at most three products are advertised
constraint sum(p in Product)(y[p, 4]) >= 1;  % one gets a full campaign

solve maximize sum(p in Product)(profit[p, x[p]]);
