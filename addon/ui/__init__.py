"""The sidebar and the menus. These only draw."""
