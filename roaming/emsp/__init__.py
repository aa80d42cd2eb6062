"""An e-mobility service provider: the drivers' side of OCPI roaming and of Autocharge."""
