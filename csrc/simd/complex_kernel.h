/* A complex number in each lane. A kernel includes this, so it too is read for each target. */

#define vc BS_V(vc)
#define vc_set BS_V(vc_set)
#define vc_add BS_V(vc_add)
#define vc_sub BS_V(vc_sub)
#define vc_add_i BS_V(vc_add_i)
#define vc_sub_i BS_V(vc_sub_i)
#define vc_mul BS_V(vc_mul)

typedef struct {
    vf re, im;
} vc;

/* In every lane, from a (real, imaginary) pair. */
BS_VECTOR vc vc_set(const float *pair) { return (vc){vf_set(pair[0]), vf_set(pair[1])}; }
BS_VECTOR vc vc_add(vc a, vc b) { return (vc){vf_add(a.re, b.re), vf_add(a.im, b.im)}; }
BS_VECTOR vc vc_sub(vc a, vc b) { return (vc){vf_sub(a.re, b.re), vf_sub(a.im, b.im)}; }

/* a + i * b, and a - i * b */
BS_VECTOR vc vc_add_i(vc a, vc b) { return (vc){vf_sub(a.re, b.im), vf_add(a.im, b.re)}; }
BS_VECTOR vc vc_sub_i(vc a, vc b) { return (vc){vf_add(a.re, b.im), vf_sub(a.im, b.re)}; }

BS_VECTOR vc vc_mul(vc a, vc b) {
    return (vc){vf_sub_product(vf_mul(a.re, b.re), a.im, b.im),
                vf_add_product(vf_mul(a.re, b.im), a.im, b.re)};
}
