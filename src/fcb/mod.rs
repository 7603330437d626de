//! Fractional cycle biases from a network.
