"""The result columns of each output of 1.0.0 and 1.1.0, which put no mark on what they saved."""

_LAYOUTS = (
    "benchmark",
    "delta sd_delta k_adj sd_k angle_unit note",
    "dh sd_dh k_used dh_mean sd_mean h_target sd_target angle_unit note",
    "dyn_corr orth_corr loop_corr g_mean geopot h_dynamic h_normal h_ortho g_used sd_g_used sd_ortho "
    "h_levelled note",
    "dyn_corr orth_corr loop_corr g_mean geopot h_dynamic h_normal h_ortho note",
    "east_adj north_adj sd_east sd_north point_err semi_major semi_minor major_az note",
    "eps sd_eps dn sd_dn dh_level dh_ell note",
    "eps sd_eps dn sd_dn dh_level dh_ell xi eta curv_corr dn_geoid dh_ortho note",
    "from_id to_id dh length runs run_diff allowed passed acc_diff setups imbalance rod_corr coll_corr "
    "sd_dh note",
    "from_id to_id dh length setups start_h close_h misclosure line_id record file",
    "from_id to_id dh off_mean passed setups first_row last_row file",
    "from_id to_id dh sd_dh length line_id record",
    "from_id to_id dh sd_dh length line_id record back_dist fore_dist setups side_shot file",
    "from_id to_id dist_adj sd_dist z_free sd_z_free dh_ell sd_dh dn dh_level sd_level angle_unit",
    "from_id to_id distance ground ray clearance",
    "from_id to_id kind length visible clearance weight pointings",
    "from_id to_id length visible clearance clear_at equiv_h mast_h mast_from k_limit coverage note",
    "from_id to_id rank length clearance equiv_h",
    "from_id to_id sd_k redundancy mdb sd_k_back red_back mdb_back added note",
    "from_id to_id set_id zenith direction slope_dist horiz_dist inst_h target_h sd_zenith sd_dir sd_dist"
    " record angle_unit",
    "from_id to_id set_id zenith direction slope_dist horiz_dist inst_h target_h sd_zenith sd_dir sd_dist"
    " record angle_unit file",
    "from_id to_id zenith sd_zenith scatter slope_dist sd_dist count angle_unit",
    "from_id to_id zenith sd_zenith scatter slope_dist sd_dist count angle_unit raw_sd_z raw_inst_h "
    "raw_targ_h raw_sd_m horiz_dist sd_horiz",
    "h_adj sd_h g_mean geopot h_dynamic h_normal h_ortho g_used sd_g_used sd_ortho note",
    "h_adj sd_h g_mean geopot h_dynamic h_normal h_ortho note",
    "h_adj sd_h h_level sd_h_level h_ell sd_h_ell ell_resid ell_w_test ell_given note",
    "h_adj sd_h note",
    "h_level sd_h offset note",
    "id easting northing height fixed in_datum sd_height",
    "id easting northing height fixed in_datum sd_height benchmark h_field",
    "id point_err semi_major semi_minor major_az magnified",
    "id rank easting northing height joined sd_worst sd_gain sd_h sees clearance equiv_h slope note",
    "id rank height along",
    "id ring sector r_inner r_outer rel_height tc tc_half tc_foot tc_mean coverage",
    "k sd_k delta sd_delta equiv_h angle_unit note",
    "k_adj sd_k dh sd_dh delta sd_delta gradient sd_grad angle_unit note",
    "k_adj sd_k residual sd_obs redundancy w_test mdb outlier removed robust_w gradient sd_grad "
    "angle_unit note",
    "k_adj sd_k residual sd_obs redundancy w_test mdb outlier removed robust_w gradient sd_grad lasting "
    "angle_unit note",
    "point_err semi_major semi_minor major_az whole_err equal_err gain note",
    "rank sd_h sd_h1 sd_h2 sd_delta length slope clearance along_a height_a along_b height_b",
    "residual redundancy w_test outlier angle_unit note",
    "residual sd_obs redundancy w_test mdb outlier removed robust_w note",
    "sd_h sd_k separable sd_best note",
    "stations length misclosure dyn_miscl sd_loop ratio",
    "stations length misclosure dyn_miscl sd_loop ratio kind allowed passed",
    "tc tc_half tc_foot tc_mean coverage note",
    "tc tc_half tc_foot tc_mean coverage topo_xi topo_eta dem_diff snap_dist free_air bouguer bouguer_s "
    "tc_beyond g_normal g_normal_0 atm_corr note",
    "tc tc_half tc_foot tc_mean coverage topo_xi topo_eta dem_diff snap_dist free_air bouguer note",
    "undulation h_level h_ell sd_h n_misfit n_left_out outlier ell_given note",
    "xi eta sd_xi sd_eta grid_xi grid_eta short_xi short_eta misfit_xi misfit_eta defl_given note",
    "zenith sd_zenith slope_dist sd_dist inst_h target_h target_ecc dist_air dist_mean sd_mean index_err "
    "scatter count raw_zenith raw_sd_z raw_dist raw_sd_d raw_inst_h raw_targ_h raw_ecc angle_unit "
    "dist_level dist_ell raw_sd_m note",
    "zenith sd_zenith slope_dist sd_dist inst_h target_h target_ecc dist_air dist_mean sd_mean index_err "
    "scatter count raw_zenith raw_sd_z raw_dist raw_sd_d raw_inst_h raw_targ_h raw_ecc angle_unit note",
)
RELEASED_LAYOUTS = tuple(tuple(layout.split()) for layout in _LAYOUTS)
