"""The geostationary model integrates the perturbations of equinoctial elements about a slot."""
