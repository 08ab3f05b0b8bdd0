/* Rounding to fixed point, for the kernels of this folder. */

/* Store VS_LANES inputs. They are made positive first, so that truncation rounds halves up. */
BS_VECTOR void BS_V(store_fixed)(int16_t *out, vf low, vf high, float unit) {
    vf scale = vf_set(unit), offset = vf_set(32768.5f);
    vi back = vi_set(32768);
    vs_store(out, vs_pack(vi_sub(vi_truncate(vf_add_product(offset, low, scale)), back),
                          vi_sub(vi_truncate(vf_add_product(offset, high, scale)), back)));
}
