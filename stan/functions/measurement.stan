// The measurement equation s = xi + phi v + delta1 |r| + delta2 r^2 + nu e, with v = sqrt(h_M).
// xi and phi enter linearly under normal priors, so they are integrated out while sampling, which
// removes their ridge with zeta, and are drawn afterwards from their exact conditional posterior.

/** Rows 1, s, |r| and r^2: the regression depends on the days through their products alone. */
matrix measurement_rows(vector s, vector r) {
  return append_col(append_col(rep_vector(1, rows(s)), s), append_col(abs(r), square(r)))';
}

/**
 * 0 if a measure is smooth enough to pin the market's first volatility, else 1. It multiplies the
 * residual in `first_volatility`, whose guard against a funnel is otherwise only a hindrance.
 */
real first_day_looseness(array[] vector s) {
  real looseness = 1;
  for (j in 1 : size(s)) {
    int T = rows(s[j]);
    if (variance(s[j][2 : T] - s[j][1 : T - 1]) < 0.4 * variance(s[j])) {
      looseness = 0;
    }
  }
  return looseness;
}

/** Rough posterior deviations of delta1 and delta2, and the size of nu. */
vector measurement_units(vector s, vector r) {
  real error = 0.5 * sd(s) / sqrt(rows(s));
  return [error / sd(abs(r)), fmin(14, error / sd(square(r))), 0.4 * sd(s)]';
}

/** delta1, delta2 and nu from the sampler's coordinates. */
vector measurement_parameters(vector u, vector units) {
  return units .* [positive(u[1]), positive(u[2]), exp(0.1 * u[3])]';
}

real measurement_log_det(vector u) {
  return positive_log_det(u[1]) + positive_log_det(u[2]) + 0.1 * u[3];
}

/**
 * The conditional posterior of (xi, phi), and the likelihood with both integrated out.
 *
 * @param m delta1, delta2 and nu
 * @param cross `measurement_rows` times v
 * @param sum_h The sum of v^2
 * @param gram `measurement_rows` times its transpose
 * @param prior Rows for xi and phi
 * @return l11, l21, l22 of the precision's Cholesky factor L; b1, b2 with L' mean = b; and the log
 *         marginal likelihood, up to a constant
 */
vector measurement_regression(vector m, vector cross, real sum_h, matrix gram, matrix prior) {
  real delta1 = m[1];
  real delta2 = m[2];
  real nu = m[3];
  real days = gram[1, 1];
  real precision = inv_square(nu);
  vector[4] response = [0, 1, -delta1, -delta2]';
  vector[4] sums = gram * response;
  real l11 = sqrt(days * precision + inv_square(prior[1, 2]));
  real l21 = cross[1] * precision / l11;
  real l22 = sqrt(sum_h * precision + inv_square(prior[2, 2]) - square(l21));
  real b1 = (sums[1] * precision + prior[1, 1] / square(prior[1, 2])) / l11;
  real b2 = (dot_product(cross, response) * precision + prior[2, 1] / square(prior[2, 2])
             - l21 * b1) / l22;
  real misfit = dot_product(response, sums) * precision - square(b1) - square(b2);
  return [l11, l21, l22, b1, b2, -days * log(nu) - log(l11 * l22) - 0.5 * misfit]';
}

real marginal_of(vector regression) {
  return regression[6];
}

/** xi and phi from the result of `measurement_regression` and two standard normal draws. */
vector measurement_line(vector regression, real e1, real e2) {
  real l11 = regression[1];
  real l21 = regression[2];
  real l22 = regression[3];
  real b1 = regression[4];
  real b2 = regression[5];
  real phi = (b2 + e2) / l22;
  return [(b1 + e1 - l21 * phi) / l11, phi]';
}
