(* The bubble B and the tadpole T in d = 4 - 2 eps. The derivative of {B, T} in x is this matrix times {B, T}. *)
{{(eps*x - 2)/(x*(4 - x)), 2*(eps - 1)/(x*(4 - x))},
 {0, 0}}
