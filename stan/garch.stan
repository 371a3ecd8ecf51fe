// The paper's baseline for one series: a skew-normal GARCH(1, 1) with an absolute-return term.
functions {
  #include functions/variance.stan
  #include functions/coordinates.stan
  #include functions/skew_normal.stan
}
data {
  int<lower=2> T;
  vector[T] r;

  // A row a parameter: the mean and the deviation of its normal prior.
  matrix[4, 2] prior_variance; // omega, tau1, tau2, gamma
  matrix[3, 2] prior_shock; // mu, alpha, the first volatility
}
transformed data {
  matrix[T - 1, 4] x = news_regressors(r);
  vector[3] typical = typical_sizes(r, rep_matrix(0, T - 1, 0));
  real centre = middle(r);
  real scale = typical_scale(typical);
}
parameters {
  real u_alpha;
  real u_mu;
  real u_first;
  vector[4] u_variance;
}
transformed parameters {
  real shock_mean = u_alpha * sqrt(2 / pi() / (1 + square(u_alpha)));
  real shift = skew_inflation(shock_mean);
  vector[4] coefficients = variance_coefficients(u_variance, shift, typical);
  real mu = skew_location(u_mu, shock_mean, centre, scale, T);
  real first = first_volatility(u_first, scale, r[1] - mu);
}
model {
  vector[T] v = sqrt(variance_path(square(first), x * news_weights(coefficients, mu),
                                   gamma_of(coefficients)));

  target += skew_normal_days((r - mu) ./ v, v, u_alpha);
  target += normal_prior(coefficients, prior_variance)
            + normal_prior([mu, u_alpha, first]', prior_shock);
  target += variance_coefficients_log_det(u_variance, shift, typical)
            + first_volatility_log_det(u_first, scale, r[1] - mu);
}
generated quantities {
  real alpha = u_alpha;
}
