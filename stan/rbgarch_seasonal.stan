// One half of rbgarch_seasonal: the futures, or a hub given the futures. A day's centre, scale and
// two tails are regressions on features of the past, so no loop over days is needed.
functions {
  #include functions/two_tailed.stan

  /**
   * Steps that make a regression's posterior about as wide as a standard normal, if each row of
   * `x` carries one unit of information. They shape the geometry only.
   */
  matrix whitening(matrix x, matrix prior) {
    return inverse(cholesky_decompose(crossprod(x) + diag_matrix(inv_square(prior[ : , 2]))))';
  }

  real normal_prior(vector x, matrix prior) {
    return -0.5 * dot_self((x - prior[ : , 1]) ./ prior[ : , 2]);
  }
}
data {
  int<lower=1> T;
  int<lower=1> C;
  int<lower=1> S;
  int<lower=0, upper=1> measured; // 1 for futures with a realized measure
  vector[T] move;
  matrix[T, C] x_centre;
  matrix[T, S] x_shape;
  vector[measured * T] log_realized;
  matrix[measured * T, 3] x_measurement;
  vector[3] ceiling; // of the scale, and of the weights of falls and of rises
  real damping;

  // A row a coefficient: the mean and the deviation of its normal prior.
  matrix[C, 2] prior_centre;
  matrix[S, 2] prior_scale;
  matrix[S, 2] prior_fall;
  matrix[S, 2] prior_rise;
  matrix[4 * measured, 2] prior_measurement; // three coefficients, then the log of the noise
}
transformed data {
  real top_scale = ceiling[1];
  real top_fall = ceiling[2];
  real top_rise = ceiling[3];
  vector[T] rough_scale = top_scale * inv_logit(x_shape * prior_scale[ : , 1]);
  matrix[C, C] centre_steps = whitening(diag_pre_multiply(0.55 * inv(rough_scale), x_centre),
                                        prior_centre);
  matrix[S, S] scale_steps = whitening(x_shape, prior_scale);
  matrix[S, S] fall_steps = whitening(0.1 * x_shape, prior_fall);
  matrix[S, S] rise_steps = whitening(0.15 * x_shape, prior_rise);
  matrix[4 * measured, 4 * measured] measurement_steps;
  // The measurement equation depends on the days through these products alone.
  matrix[4, 4] gram = rep_matrix(0, 4, 4);
  if (measured) {
    gram = crossprod(append_col(x_measurement, log_realized));
    measurement_steps = rep_matrix(0, 4, 4);
    measurement_steps[1 : 3, 1 : 3] = whitening(exp(-prior_measurement[4, 1]) * x_measurement,
                                                prior_measurement[1 : 3]);
    measurement_steps[4, 4] = inv_sqrt(2 * T + inv_square(prior_measurement[4, 2]));
  }
}
parameters {
  vector[C] u_centre;
  vector[S] u_scale;
  vector[S] u_fall;
  vector[S] u_rise;
  vector[4 * measured] u_measurement;
}
transformed parameters {
  vector[C] centre = prior_centre[ : , 1] + centre_steps * u_centre;
  vector[S] scale = prior_scale[ : , 1] + scale_steps * u_scale;
  vector[S] fall = prior_fall[ : , 1] + fall_steps * u_fall;
  vector[S] rise = prior_rise[ : , 1] + rise_steps * u_rise;
  vector[4 * measured] measurement;
  if (measured) {
    measurement = prior_measurement[ : , 1] + measurement_steps * u_measurement;
  }
}
model {
  target += two_tailed_days(move - x_centre * centre, top_scale * inv_logit(x_shape * scale),
                            top_fall * inv_logit(x_shape * fall),
                            top_rise * inv_logit(x_shape * rise), damping);
  target += normal_prior(centre, prior_centre) + normal_prior(scale, prior_scale)
            + normal_prior(fall, prior_fall) + normal_prior(rise, prior_rise);
  if (measured) {
    vector[4] to_error = append_row(measurement[1 : 3], -1);
    real log_noise = measurement[4];
    target += -T * log_noise - 0.5 * exp(-2 * log_noise) * dot_product(to_error, gram * to_error)
              + normal_prior(measurement, prior_measurement);
  }
}
