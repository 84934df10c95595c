# A set stands for the number whose binary form has its 1s at those places.

pred xor(var0 a, b) = ~(a <=> b);
pred majority(var0 a, b, c) = a & b | a & c | b & c;

# S = A + B, by a ripple-carry adder with carries C.
pred add(var2 A, B, S) = ex2 C: 0 notin C & all1 i:
    (i in S <=> xor(xor(i in A, i in B), i in C))
  & (i + 1 in C <=> majority(i in A, i in B, i in C));

pred at_most(var2 A, B) = ex2 D: add(A, D, B);
