// Skew-normal shocks. log(Phi(x)) is several times faster than std_normal_lcdf(x). It underflows
// below x = -37.5, where a single day would have a likelihood under exp(-700).

/** Sum over days of the log density of returns with standardised residuals z and scales v. */
real skew_normal_days(vector z, vector v, real alpha) {
  return sum(log(Phi(alpha * z) ./ v)) - 0.5 * dot_self(z)
         + rows(z) * (log2() - 0.5 * log(2 * pi()));
}

/** The same for two series, under the density 2 N2(z; 0, Omega) Phi(alpha' z). */
real skew_normal_pair_days(vector z1, vector z2, vector v1, vector v2, vector alpha, real rho) {
  real determinant = 1 - square(rho);
  return sum(log(Phi(alpha[1] * z1 + alpha[2] * z2) ./ (v1 .* v2)))
         - (dot_self(z1) + dot_self(z2) - 2 * rho * dot_product(z1, z2)) / (2 * determinant)
         - rows(z1) * (0.5 * log(determinant) + log(pi()));
}

/** The mean of each of the two standardised residuals. */
vector skew_normal_pair_means(vector alpha, real rho) {
  return [alpha[1] + rho * alpha[2], alpha[2] + rho * alpha[1]]'
         * sqrt(2 / pi() / (1 + dot_self(alpha) + 2 * rho * alpha[1] * alpha[2]));
}

/** Roughly the atanh(rho) that, under this skew, gives shocks the correlation tanh(centre). */
real skew_correlation_centre(vector alpha, real centre) {
  vector[2] m = skew_normal_pair_means(alpha, tanh(centre));
  return atanh(tanh(centre) * sqrt((1 - square(m[1])) * (1 - square(m[2]))) + m[1] * m[2]);
}

/** The log of squared scale over variance, for a shock with this mean. */
real skew_inflation(real shock_mean) {
  return -log1m(square(shock_mean));
}

/** The location that leaves the mean return `u` standard errors from `centre`. */
real skew_location(real u, real shock_mean, real centre, real scale, int T) {
  return centre + scale * (u / sqrt(T) - shock_mean / sqrt(1 - square(shock_mean)));
}
