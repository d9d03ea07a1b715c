% Revenue is price times sales. Written twice, in either order, the product is one variable.
var 2..6: price;
var 0..20: sales;

constraint sales <= 26 - 4 * price;
constraint (sales * price) :: relax("mccormick") >= 30;

solve maximize (price * sales) :: relax("mccormick") - 2 * sales;
