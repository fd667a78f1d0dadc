"""Each problem's rules, brute force and reasons for infeasibility. They share no code with what they judge."""
