"""The joint stage: the market and all hubs together, given their fitted volatilities."""
