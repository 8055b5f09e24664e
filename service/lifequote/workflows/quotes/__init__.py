"""From a product and a person to a price: eligibility, pricing, rounding, and the stored quote."""
