"""A class: what each student hands in, and one study that pools it all."""
