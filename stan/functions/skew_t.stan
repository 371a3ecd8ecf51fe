/**
 * Sum of log densities of Hansen's skewed t, which has mean 0 and variance 1. It is a Student t
 * whose left half is stretched by 1 - skew and its right half by 1 + skew.
 */
real skew_t_days(vector z, real dof, real skew) {
  real log_peak = lgamma(0.5 * (dof + 1)) - lgamma(0.5 * dof) - 0.5 * log(pi() * (dof - 2));
  real a = 4 * skew * exp(log_peak) * (dof - 2) / (dof - 1);
  real b = sqrt(1 + 3 * square(skew) - square(a));
  real unit = (1 - square(skew)) * sqrt(dof - 2);
  vector[rows(z)] y = (b / unit) * z + a / unit;
  return rows(z) * (log_peak + log(b)) - 0.5 * (dof + 1) * sum(log1p(square(y - skew * abs(y))));
}

/** The same without skew: Student's t, scaled to variance 1. */
real unit_t_days(vector z, real dof) {
  return rows(z) * (lgamma(0.5 * (dof + 1)) - lgamma(0.5 * dof) - 0.5 * log(pi() * (dof - 2)))
         - 0.5 * (dof + 1) * sum(log1p(square(z) * inv(dof - 2)));
}
