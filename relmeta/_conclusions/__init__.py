"""What a result means, in sentences that an engineer can pass on."""
