/* Each operation of simd/vector.h against the scalar expression that defines it. */

BS_VECTOR void BS_V(check_operations)(const operands *o, int *failures) {
    enum { N = VF_LANES };
    const float *a = o->floats, *b = a + N, *c = b + N, *d = c + N;
    const int32_t *m = o->ints, *n = m + N;
    const int16_t *p = o->shorts, *q = p + VS_LANES;
    const uint8_t *bytes = o->bytes;
    vf va = vf_load(a), vb = vf_load(b), vc = vf_load(c), vd = vf_load(d), square[N];
    vi vm = vi_load(m), vn = vi_load(n);
    vs vp = vs_load(p), vq = vs_load(q);
    float sum = 0, largest = a[0];
    for (int i = 0; i < N; i++) {
        sum += a[i];
        largest = BS_MAX(largest, a[i]);
        square[i] = vf_load(a + i * N);
    }
    FLOATS(vf_add(va, vb), a[i] + b[i]);
    FLOATS(vf_sub(va, vb), a[i] - b[i]);
    FLOATS(vf_mul(va, vb), a[i] * b[i]);
    FLOATS(vf_div(va, vf_set(3)), a[i] / 3);
    FLOATS(vf_add_product(va, vb, vc), a[i] + b[i] * c[i]);
    FLOATS(vf_sub_product(va, vb, vc), a[i] - b[i] * c[i]);
    FLOATS(vf_min(va, vb), BS_MIN(a[i], b[i]));
    FLOATS(vf_max(va, vb), BS_MAX(a[i], b[i]));
    FLOATS(vf_sqrt(vf_abs(va)), sqrtf(fabsf(a[i])));
    FLOATS(vf_if_greater(va, vb, vc, vd), a[i] > b[i] ? c[i] : d[i]);
    FLOATS(vf_set(vf_sum(va)), sum);
    FLOATS(vf_set(vf_largest(va)), largest);
    FLOATS(vf_reverse(va), a[N - 1 - i]);
    FLOATS(vf_zip_low(va, vb), (i % 2 ? b : a)[i / 2]);
    FLOATS(vf_zip_high(va, vb), (i % 2 ? b : a)[(N + i) / 2]);
    FLOATS(vf_evens(va, vb), a[2 * i]);
    FLOATS(vf_odds(va, vb), a[2 * i + 1]);
    FLOATS(vf_from_vi(vm), (float)m[i]);
    FLOATS(vf_from_bits(vi_xor(vi_from_bits(va), vi_set(INT32_MIN))), -a[i]);
    float sums[4];
    vf_store_sums(sums, square);
    for (int row = 0; row < 4; row++) FLOATS(vf_set(sums[row]), vf_sum(square[row]));
    vf_transpose(square);
    for (int row = 0; row < N; row++) FLOATS(square[row], a[i * N + row]);

    INTS(vi_load_u8(bytes), bytes[i]);
    vi two[2];
    vi_unzip_u8(bytes, two);
    for (int odd = 0; odd < 2; odd++) INTS(two[odd], bytes[2 * i + odd]);
    INTS(vi_load_s16(p), p[i]);
    INTS(vi_add(vm, vn), m[i] + n[i]);
    INTS(vi_sub(vm, vn), m[i] - n[i]);
    INTS(vi_and(vm, vn), m[i] & n[i]);
    INTS(vi_shift_left(vm, 3), m[i] * 8);
    INTS(vi_shift_right(vm, 5), m[i] >> 5);
    INTS(vi_round(va), lrintf(a[i]));
    INTS(vi_truncate(va), (int32_t)a[i]);
    INTS(vi_add_pair_products(vm, vs_load_pairs(p), vs_set_pair(q)),
         (int32_t)((int64_t)m[i] + p[2 * i] * q[0] + p[2 * i + 1] * q[1]));

    SHORTS(vs_load_u8(bytes), bytes[i]);
    SHORTS(vs_add(vp, vq), saturate(p[i] + q[i]));
    SHORTS(vs_sub(vp, vq), saturate(p[i] - q[i]));
    SHORTS(vs_min(vp, vq), BS_MIN(p[i], q[i]));
    SHORTS(vs_max(vp, vs_set(-7)), BS_MAX(p[i], -7));
    SHORTS(vs_pack(vm, vn), saturate(m[i]));
    CHECK(uint8_t, VS_LANES, vs_store_u8, vp, BS_MIN(BS_MAX(p[i], 0), UINT8_MAX));
}
