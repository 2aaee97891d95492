// The formulas of native.rs. What depends only on a carrier is worked out before the calls.

fn db(ratio) { 10.0 * log(ratio) }
fn linear(level) { 10.0 ** (level / 10.0) }

fn gaussian_between(low, high) {
    if high <= low {
        0.0
    } else if low + high < 0.0 {
        0.5 * (erfc(-high * 0.7071067811865476) - erfc(-low * 0.7071067811865476))
    } else {
        0.5 * (erfc(low * 0.7071067811865476) - erfc(high * 0.7071067811865476))
    }
}

fn share(low, high, edge, deviation) {
    gaussian_between(max(low, -edge) / deviation, min(high, edge) / deviation)
}

// Table B-2 under Table B-1, for the carrier `this`.
fn noise(height, width, offset, c_i) {
    let edge = this.edge;
    let deviation = this.deviation;
    let a = max(offset - 0.5 * width, -edge);
    let b = min(offset + 0.5 * width, edge);
    let output = 0.0;
    for channel in this.channels {
        let f = channel[0];
        let both = share(f - b, f - a, edge, deviation) + share(f + a, f + b, edge, deviation);
        output = max(output, channel[1] * 0.5 * height * both);
    }
    let level = 87.5 - (c_i + this.gain - db(output * this.baseband));
    linear(level) + c_i - (this.limit - level)
}

fn sum_noise(inputs, nudge) {
    let baseband = 12.4e6 - 12e3;
    let channels = [];
    for part in [0.0, 0.25, 0.5, 0.75, 1.0] {
        let f = 12e3 + (round(part * 2891.0) + 0.5) / 2892.0 * baseband;
        let x = (f / 12.4e6) ** 2.0;
        let emphasis = 0.4 * (1.0 + 2.0796 * x + 0.4096 * x * x) / (1.0 - 0.8545 * x + 0.4096 * x * x);
        channels.push([f, f * f / emphasis]);
    }
    let gain = db(4e6 * 4e6) + db(baseband / 3100.0) - (db(2892.0) - 29.1);
    let carrier = #{ deviation: 4e6, edge: 18e6, baseband: baseband, gain: gain, limit: db(600.0), channels: channels };
    let total = 0.0;
    for input in inputs {
        let u = input + nudge;
        total += carrier.noise(1.0 / 32e6, 32e6, 30e6 * u, 20.0 + 10.0 * u);
    }
    total
}

// Tables D-6 and D-8, for the carrier `this`.
fn errors(part, c_i, c_n) {
    let amplitude = sqrt(part * linear(-c_i)) / this.distance;
    let snr = this.k_2 * linear(c_n) * max(0.0, 1.0 - amplitude) ** 2.0;
    let tolerated = 1.0 - sqrt(linear(this.required_c_n - c_n));
    1e6 * erfc(sqrt(snr)) / 2.0 + db(part) - 20.0 * log(this.distance * tolerated)
}

fn sum_errors(inputs, nudge) {
    let distance = sin(PI() / 4.0);
    let k_2 = distance * distance * linear(-4.4) * 28.6e6 * 2.0 / 60e6;
    let carrier = #{ distance: distance, k_2: k_2, required_c_n: db((ln(1.0 / 2e-6) - ln(sqrt(PI()))) / k_2) };
    let total = 0.0;
    for input in inputs {
        let u = input + nudge;
        total += carrier.errors(0.1 + 0.9 * u, 20.0 + 13.0 * u, 19.0 + 3.0 * u);
    }
    total
}

// Table C-2 (3).
fn template(x, cochannel) {
    if x <= 0.274 {
        cochannel
    } else if x <= 0.92 {
        cochannel - 35.6 * (x - 0.274)
    } else {
        cochannel - 23.0 - 71.0 * (x - 0.92)
    }
}

fn sum_template(inputs, nudge) {
    let total = 0.0;
    for input in inputs {
        total += template(1.2 * (input + nudge), 30.0);
    }
    total
}
