//! Rates, guards and predicates that depend on `now`, against closed forms.

use std::f64::consts::PI;

use abccheck_lts::{Halt, random_stream};

use crate::{assert_means, load};

/// A Poisson process, whose mean count is the integral of its rate.
fn clock(guard: &str, rate: &str) -> String {
    format!(
        "const TABLE = [: 1.0, 0.0, 4.0 :];
         fun real peak(real t) {{ if (t >= 1.0 && t < 1.001) return 2000.0; return 0.0; }}
         component C() {{ behaviour {{ P = [{guard}] tick*.P; }} init {{ P }} }}
         measure ticks = global.n;
         system T {{ collective {{ new C(); }}
           environment {{ store {{ n = 0; }} rate {{ tick* {{ return {rate}; }} }} update {{ tick* {{ n = n + 1; }} }} }} }}"
    )
}

#[test]
fn the_mean_count_is_the_integral_of_the_rate() {
    for (rate, integral) in [
        ("(now < 2.0 ? 0.0 : 3.0)", 3.0),
        ("now * now", 9.0),
        ("peak(now)", 2.0),
        ("1.0 + sin(PI * now)", 3.0 + 2.0 / PI),
        ("(now % 1.0 < 0.25 ? 4.0 : 0.0)", 3.0),
        ("TABLE[int(now) % 3]", 5.0),
        ("floor(now) + abs(now - 1.0)", 5.5),
        ("4.0 * exp(-now)", 4.0 * (1.0 - (-3f64).exp())),
        ("max(0.0, 2.0 - now) + 1.0 / (1.0 + now)", 2.0 + 4f64.ln()),
        ("pow(now - 1.0, 2) + sqrt(now)", 3.0 + 2.0 * 3f64.sqrt()),
        ("(cos(PI * now) > 0.0 ? 2.0 : 0.0)", 3.0),
        ("(now < 1.0 ? 0.0 : sqrt(now - 1.0) * #{ * | now < 2.0 })", 2.0 / 3.0),
    ] {
        println!("{rate}");
        assert_means(&clock("true", rate), 3.0, &[("ticks", integral)]);
    }
    assert_means(&clock("now > 1.0 && now < 1.5", "4.0 * now"), 3.0, &[("ticks", 2.5)]);
}

#[test]
fn a_run_ends_when_its_rates_are_off_for_good() {
    let mut run = load(&clock("now < 5.0", "1.0")).run().unwrap();
    run.restart(0, random_stream(0, 0)).unwrap();
    assert_eq!(run.advance(f64::INFINITY, 1000).unwrap().1, Halt::Final);
    assert!(run.now() < 5.0);
}

#[test]
fn a_receiver_can_open_and_close_with_time() {
    for (guard, predicate) in [("now > 2.0 && now < 3.0", "true"), ("true", "t > 2.0 && now < 3.0")] {
        let text = format!(
            "component S() {{ behaviour {{ P = a<now>.nil; }} init {{ P }} }}
             component R() {{ store {{ late = 0.0; }} behaviour {{ P = [{guard}] a[{predicate}](t){{ late = now - t; }}.nil; }} init {{ P }} }}
             measure waiting = #{{ R[P] | true }};
             measure late = max{{ my.late }};
             system T {{ collective {{ new S(); new R(); }} }}"
        );
        assert_means(&text, f64::INFINITY, &[("waiting", (-1f64).exp()), ("late", 0.0)]);
    }
}

#[test]
fn a_timer_in_an_attribute_delays_the_next_step() {
    let text = "component C() { store { at = 0.0; }
          behaviour { P = go*{ at = now; }.Q; Q = [now >= at + 2.0] stop*{ at = now; }.nil; } init { P } }
        measure end = avg{ my.at };
        system T { collective { new C()<3>; } }";
    assert_means(text, f64::INFINITY, &[("end", 4.0)]);
}

#[test]
fn a_rate_is_found_to_be_negative_as_soon_as_it_is() {
    let mut run = load(&clock("true", "0.005 - now / 1000.0")).run().unwrap();
    run.restart(0, random_stream(0, 0)).unwrap();
    assert!(run.advance(5.0, u64::MAX).is_ok());
    assert!(run.advance(5.001, u64::MAX).is_err_and(|fault| fault.message.contains("negative")));
}
