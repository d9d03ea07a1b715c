% One configuration of the plant decides both its capacity and what it must at least make.
set of int: Config = 1..3;
set of int: Product = 1..2;
array[Config, Product] of int: rate = [| 2, 3 | 4, 1 | 1, 5 |];
array[Config] of int: hours = [12, 13, 11];
array[Config, Product] of int: least = [| 1, 1 | 2, 0 | 0, 2 |];

array[Product] of var 0..6: x :: semtype("howmuch output(product)");
var Config: picked :: semtype("which config choice.config");

constraint exists(k in Config)(sum(j in Product)(rate[k, j] * x[j]) <= hours[k])
  :: choice("config") :: relax("convhull") :: branch("first");
constraint exists(k in Config)(forall(j in Product)(x[j] >= least[k, j]))
  :: choice("config") :: relax("convhull");

solve maximize 3 * x[1] + 2 * x[2];
