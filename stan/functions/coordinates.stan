// Maps from the sampler's unbounded coordinates to the models' parameters. They shape the
// geometry only: each comes with the log determinant of its Jacobian (up to a constant), and
// none moves the posterior.
// Bounds are approached through the normal CDF, so that a posterior piled up against one has
// normal tails where a logarithm would give a long slope and a cliff.

/** The middle value, which one price spike does not move. */
real middle(vector r) {
  return sort_asc(r)[rows(r) %/% 2 + 1];
}

/** A deviation that spikes barely move. E sqrt|z| is 0.822 for a standard normal z. */
real robust_scale(vector r) {
  return square(mean(sqrt(abs(r - middle(r)))) / 0.822);
}

/**
 * The typical size of the regressors of omega, tau1, tau2 and the columns of `extra`, relative to
 * a rough GARCH variance. The data fix the sum of coefficients times these, but hardly its split.
 */
vector typical_sizes(vector r, matrix extra) {
  int n = rows(r) - 1;
  real base = square(robust_scale(r));
  vector[n] squares = square(r[1 : n] - middle(r));
  vector[n + 1] rough = variance_path(base, 0.4 * base + 0.3 * squares, 0.3);
  matrix[n, 3] own = append_col(append_col(rep_vector(1, n), abs(r[1 : n])), squares);
  return append_col(own, extra)' * inv(rough[2 : n + 1]) / n;
}

/** A rough volatility, from `typical_sizes`: omega's regressor is 1. */
real typical_scale(vector typical) {
  return inv_sqrt(typical[1]);
}

/** The log of the variance's overall level, which 250 days fix to about a tenth. */
real log_level(vector u, real shift) {
  return 0.1 * u[2] + shift;
}

/** Split the level among the regressors. For standard normal u[3:], the shares are uniform. */
vector level_split(vector u, real shift, vector typical) {
  int n = rows(typical);
  vector[n] part;
  real rest = exp(log_level(u, shift));
  for (k in 2 : n) {
    real kept = Phi(-u[k + 1]) ^ (1.0 / (n - k + 1));
    part[k] = rest * (1 - kept);
    rest *= kept;
  }
  part[1] = rest;
  return part ./ typical;
}

/** The factor that shrinks a sum of `load` to erf(load sqrt(pi) / 2): near 1 until it nears 1. */
real stationarity_shrinkage(real load) {
  return erf(0.5 * sqrt(pi()) * load) / load;
}

/**
 * Coefficients that are positive, and that sum to less than one without omega.
 * u[1] sets gamma, u[2] the level and u[3:] its split. `shift` moves the log level.
 */
vector variance_coefficients(vector u, real shift, vector typical) {
  int n = rows(typical);
  vector[n] part = level_split(u, shift, typical);
  real room = Phi(-u[1]);
  vector[n + 1] c;
  c[1] = room * part[1];
  c[2 : n] = room * stationarity_shrinkage(sum(part[2 : n])) * part[2 : n];
  c[n + 1] = Phi(u[1]);
  return c;
}

real variance_coefficients_log_det(vector u, real shift, vector typical) {
  int n = rows(typical);
  vector[n] part = level_split(u, shift, typical);
  real load = sum(part[2 : n]);
  return n * (log_level(u, shift) + log(Phi(-u[1]))) - 0.5 * (square(u[1]) + dot_self(u[3 : n + 1]))
         + (n - 2) * log(stationarity_shrinkage(load)) - 0.25 * pi() * square(load);
}

/**
 * The first day's volatility. One residual alone bounds it below, which makes a funnel when that
 * residual is near zero. The second term keeps the standardised residual moderate inside it.
 */
real first_volatility(real u, real scale, real residual) {
  return scale * log1p_exp(2 * u) + abs(residual) / (1 + log1p_exp(-1.5 * u - 2));
}

real first_volatility_log_det(real u, real scale, real residual) {
  return log(2 * scale * inv_logit(2 * u)
             + abs(residual) * 1.5 * inv_logit(-1.5 * u - 2) / square(1 + log1p_exp(-1.5 * u - 2)));
}

/** A positive number, exponentially distributed when u is standard normal. */
real positive(real u) {
  return -std_normal_lcdf(-u | );
}

real positive_log_det(real u) {
  return positive(u) - 0.5 * square(u);
}

/** A correlation, centred on that of the two series. */
real correlation(real u, real centre) {
  return tanh(centre + 0.1 * u);
}

/** Where to centre `correlation`: from the series' signs, which spikes do not move. */
real correlation_centre(vector x, vector y) {
  real agreement = 0;
  real x_middle = middle(x);
  real y_middle = middle(y);
  for (t in 1 : rows(x)) {
    agreement += (x[t] > x_middle) == (y[t] > y_middle) ? 1 : -1;
  }
  return atanh(0.95 * sin(0.5 * pi() * agreement / rows(x)));
}
