// The variance recursion that every model shares. Its coefficients travel as one vector:
// omega, tau1, tau2, then any of zeta, beta and kappa, and gamma last.

/** h[1] = first and h[t] = drive[t - 1] + gamma h[t - 1]: the only loop over days. */
vector variance_path(real first, vector drive, real gamma) {
  int T = rows(drive) + 1;
  vector[T] h;
  h[1] = first;
  for (t in 2 : T) {
    h[t] = drive[t - 1] + gamma * h[t - 1];
  }
  return h;
}

/** Columns 1, |r|, r^2 and r, for every day but the last. */
matrix news_regressors(vector r) {
  int n = rows(r) - 1;
  return append_col(append_col(rep_vector(1, n), abs(r[1 : n])),
                    append_col(square(r[1 : n]), r[1 : n]));
}

/** Weights that turn `news_regressors` into omega + tau1 |r| + tau2 (r - mu)^2. */
vector news_weights(vector c, real mu) {
  return [c[1] + c[3] * square(mu), c[2], c[3], -2 * c[3] * mu]';
}

/** Normal priors. Each row of `prior` is a mean and a deviation. */
real normal_prior(vector x, matrix prior) {
  return -0.5 * dot_self((x - prior[ : , 1]) ./ prior[ : , 2]);
}
