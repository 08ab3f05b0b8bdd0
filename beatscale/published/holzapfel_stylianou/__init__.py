"""A. Holzapfel and Y. Stylianou, "Beat Tracking Using Group Delay Based Onset Detection"."""
