// The variance recursion that every model shares. Its coefficients travel as one vector:
// omega, tau1, tau2, then any of zeta, beta and kappa, and gamma last.

real gamma_of(vector coefficients) {
  return coefficients[rows(coefficients)];
}

/** Of the market, whose only further coefficients they are. */
vector zetas_of(vector coefficients) {
  return segment(coefficients, 4, rows(coefficients) - 4);
}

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
vector news_weights(vector coefficients, real mu) {
  real omega = coefficients[1];
  real tau1 = coefficients[2];
  real tau2 = coefficients[3];
  return [omega + tau2 * square(mu), tau1, tau2, -2 * tau2 * mu]';
}

/** Normal priors. Each row of `prior` is a mean and a deviation. */
real normal_prior(vector x, matrix prior) {
  return -0.5 * dot_self((x - prior[ : , 1]) ./ prior[ : , 2]);
}
