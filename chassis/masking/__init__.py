"""Takes vehicles' MACs, and secrets, out of whatever is logged, traced or stored."""

from chassis.masking.fields import is_pin_type, mask_frame, mask_payload, mask_value
from chassis.masking.macs import mask, names_vehicle

__all__ = ["is_pin_type", "mask", "mask_frame", "mask_payload", "mask_value", "names_vehicle"]
