//! Who receives a message.

use abccheck_source::Fault;
use rand::Rng;
use rand_distr::Binomial;

use super::kinds::{Listing, Offer};
use super::windows::PATHS;
use super::{NONE, Simulator};
use crate::carma::dice::{Dice, draw_weighted};
use crate::carma::evaluate::{Evaluator, Outcome};
use crate::carma::value::Value;

/// A kind that can take the message in hand.
pub struct Candidate {
    kind: u32,
    /// Its count, without the sender.
    count: u64,
    /// Its enabled inputs, among the event's `matches`.
    matches: std::ops::Range<usize>,
    weight: f64,
}

/// How many of `trials` succeed.
fn successes(dice: &mut Dice, trials: u64, probability: f64) -> u64 {
    match trials {
        _ if probability >= 1.0 => trials,
        ..=4 => (0..trials).map(|_| u64::from(dice.stream().random::<f64>() < probability)).sum(),
        _ => Binomial::new(trials, probability).map_or(0, |binomial| dice.stream().sample(binomial)),
    }
}

impl Simulator {
    /// Works out an offer's payload, and the buckets where its receivers are.
    pub(super) fn address(&mut self, id: u32) -> Result<(), Fault> {
        let (program, offer) = (&self.world.shared.program, &self.tables.offers[id as usize]);
        let (branch, sender, is_addressed) =
            (offer.branch as usize, &self.world.agents[offer.kind], offer.is_addressed);
        let (output, first) = (&program.model.branches[branch], self.tables.addresses.len());
        let payload = Evaluator::local(program, self.clock).payload(sender, output)?;
        let mut has_fault = false;
        for route in if is_addressed { &[][..] } else { &self.routes.from[program.branches[branch].class] } {
            let (keys, is_cut_short) = Evaluator::local(program, self.clock).addresses(&route.sender, sender, &payload);
            has_fault |= is_cut_short;
            for key in keys.into_iter().map(Some).chain(route.receivers_can_fail.then_some(None)) {
                let is_exact = route.is_exact && key.is_some();
                let bucket = self.tables.bucket(output.action, (route.input, route.index, key));
                self.tables.add_address(id, bucket, is_exact);
            }
        }
        let message = if program.branches[branch].payload.now.is_some() {
            self.tables.timed_payload = payload;
            NONE
        } else {
            self.tables.messages.intern(payload)
        };
        let offer = &mut self.tables.offers[id as usize];
        if !is_addressed {
            offer.addresses = first as u32..self.tables.addresses.len() as u32;
            (offer.message, offer.is_addressed, offer.has_fault) = (message, true, has_fault);
        }
        Ok(())
    }

    /// Where the sender's half of a predicate meets a fault, it finds no more receivers. The fault counts if the whole
    /// predicate reaches it for some receiver.
    pub(super) fn look_for_fault(&self, offer: &Offer) -> Result<(), Fault> {
        let program = &self.world.shared.program;
        let sender = (&self.world.agents[offer.kind], &program.model.branches[offer.branch as usize]);
        for (agent, _) in self.world.living().filter(|&(agent, count)| count > 1 || agent != sender.0) {
            for (_, input, _) in program.branches_of(agent).filter(|(_, input, _)| input.hears(sender.1)) {
                let mut evaluator = Evaluator::local(program, self.clock);
                let _ = evaluator.enables(agent, input)?
                    && evaluator.accepts(sender, self.tables.payload(offer.message), (agent, input))?;
            }
        }
        Ok(())
    }

    fn accepts<'a>(
        &'a self,
        evaluator: &mut Evaluator<'a>,
        offer: &Offer,
        payload: &[Value],
        listing: &Listing,
    ) -> Outcome<bool> {
        let (program, agents) = (&self.world.shared.program, &self.world.agents);
        let [output, input] = [offer.branch, listing.branch].map(|branch| &program.model.branches[branch as usize]);
        let is_timed = program.branches[listing.branch as usize].guards.now.is_some();
        Ok((!is_timed || evaluator.enables(&agents[listing.kind], input)?)
            && evaluator.accepts((&agents[offer.kind], output), payload, (&agents[listing.kind], input))?)
    }

    /// Adds to the event's `matches` the inputs of a listing's kind that take an offer.
    #[inline]
    fn match_inputs(&mut self, offer: u32, (found, is_exact): (u32, bool)) -> Result<(), Fault> {
        let offer = &self.tables.offers[offer as usize];
        let addresses = self.tables.addresses_of(offer);
        let listings = self.world.kinds[self.tables.listings[found as usize].kind as usize].listings.clone();
        for index in listings {
            let listing = &self.tables.listings[index as usize];
            let elsewhere = || addresses.iter().find(|address| address.bucket == listing.bucket).map(|it| it.is_exact);
            if let Some(is_exact) = if index == found { Some(is_exact) } else { elsewhere() }
                && (is_exact
                    || self.accepts(
                        &mut self.world.evaluator(self.clock),
                        offer,
                        self.tables.payload(offer.message),
                        listing,
                    )?)
            {
                self.event.matches.push(index);
            }
        }
        Ok(())
    }

    /// Lists every kind that can take an offer.
    fn gather(&mut self, offer: u32) -> Result<(), Fault> {
        let (sender, mut found) = (self.tables.offers[offer as usize].kind, std::mem::take(&mut self.event.found));
        for address in self.tables.addresses_of(&self.tables.offers[offer as usize]) {
            found.extend(self.tables.buckets[address.bucket as usize].urn.items().map(|it| (it, address.is_exact)));
        }
        self.event.matches.clear();
        self.event.candidates.clear();
        for (listing, is_exact) in found.drain(..) {
            let (kind, first) = (self.tables.listings[listing as usize].kind, self.event.matches.len());
            let count = self.world.kinds[kind as usize].count - u64::from(kind == sender);
            if count > 0 {
                self.match_inputs(offer, (listing, is_exact))?;
            }
            // A kind is found once for each of its inputs, and taken at the first.
            if self.event.matches.get(first) == Some(&listing) {
                self.event.candidates.push(Candidate {
                    kind,
                    count,
                    matches: first..self.event.matches.len(),
                    weight: 0.0,
                });
            } else {
                self.event.matches.truncate(first);
            }
        }
        self.event.found = found;
        Ok(())
    }

    #[inline]
    fn reception(&mut self, action: usize, sender: u32, receiver: u32) -> Result<f64, Fault> {
        if let Some(plain) = self.world.shared.program.actions[action].plain_reception {
            return Ok(plain);
        }
        let agents = &self.world.agents;
        Ok(self.world.evaluator(self.clock).with(&mut self.dice).reception(
            action,
            &agents[sender],
            &agents[receiver],
        )?)
    }

    /// Shares receivers of one kind uniformly among its matching inputs.
    #[inline]
    fn share(&mut self, mut receivers: u64, matches: std::ops::Range<usize>) {
        let (matches, listings) = (&self.event.matches[matches], &self.tables.listings);
        let mut inputs: u32 = matches.iter().map(|&listing| listings[listing as usize].copies).sum();
        for &listing in matches {
            let copies = listings[listing as usize].copies;
            let taken = if copies == inputs {
                receivers
            } else {
                successes(&mut self.dice, receivers, f64::from(copies) / f64::from(inputs))
            };
            self.event.receptions.extend((taken > 0).then_some((listing, taken)));
            (receivers, inputs) = (receivers - taken, inputs - copies);
        }
    }

    /// Gives each candidate the sum over its copies of `outcome`, which is told the probability or weight that a number
    /// of them have.
    fn weigh(&mut self, offer: u32, action: usize, outcome: impl Fn(&mut Dice, u64, f64) -> f64) -> Result<(), Fault> {
        self.gather(offer)?;
        let (reads, sender) =
            (&self.world.shared.program.actions[action].reception, self.tables.offers[offer as usize].kind);
        let (is_random, is_common, mut common) =
            (reads.random.is_some(), reads.receiver.is_empty() && reads.random.is_none(), None);
        for index in 0..self.event.candidates.len() {
            let Candidate { kind, count, .. } = self.event.candidates[index];
            let (draws, copies) = if is_random { (count, 1) } else { (1, count) };
            for _ in 0..draws {
                let reception = common.map_or_else(|| self.reception(action, sender, kind), Ok)?;
                common = is_common.then_some(reception);
                self.event.candidates[index].weight += outcome(&mut self.dice, copies, reception);
            }
        }
        Ok(())
    }

    pub(super) fn broadcast(&mut self, offer: u32, action: usize) -> Result<(), Fault> {
        self.weigh(offer, action, |dice, copies, probability| successes(dice, copies, probability) as f64)?;
        for index in 0..self.event.candidates.len() {
            let candidate = &self.event.candidates[index];
            if candidate.weight > 0.0 {
                self.share(candidate.weight as u64, candidate.matches.clone());
            }
        }
        Ok(())
    }

    /// Chooses the receiver, if there is one.
    pub(super) fn unicast(&mut self, offer: u32, action: usize) -> Result<(), Fault> {
        let reads = &self.world.shared.program.actions[action].reception;
        if reads.receiver.is_empty()
            && reads.random.is_none()
            && let Some(kind) = self.guess_receiver(offer)?
        {
            if self.reception(action, self.tables.offers[offer as usize].kind, kind)? > 0.0 {
                self.share(1, 0..self.event.matches.len());
            }
            return Ok(());
        }
        self.weigh(offer, action, |_, copies, weight| copies as f64 * weight)?;
        if let Some(chosen) =
            draw_weighted(self.dice.stream(), self.event.candidates.iter().map(|candidate| candidate.weight))
        {
            self.share(1, self.event.candidates[chosen].matches.clone());
        }
        Ok(())
    }

    /// Draws uniformly among the components that can receive, by rejection. It gives up before a scan would be cheaper.
    #[inline]
    fn guess_receiver(&mut self, id: u32) -> Result<Option<u32>, Fault> {
        let (offer, buckets) = (&self.tables.offers[id as usize], &self.tables.buckets);
        let urns = self.tables.addresses_of(offer).iter().map(|address| &buckets[address.bucket as usize].urn);
        let (total, listings) = urns.fold((0, 0), |(total, listings), urn| (total + urn.total(), listings + urn.len()));
        let sender = offer.kind;
        for _ in 0..listings.div_ceil(2) {
            let mut ticket = if listings == 1 { 0 } else { self.dice.stream().random_range(0..total) };
            let addresses = self.tables.addresses_of(&self.tables.offers[id as usize]);
            let mut urns = addresses.iter().map(|it| (&self.tables.buckets[it.bucket as usize].urn, it.is_exact));
            let holding = urns.find(|(urn, _)| ticket.checked_sub(urn.total()).map(|rest| ticket = rest).is_none());
            let Some((listing, is_exact)) = holding.map(|(urn, is_exact)| (urn.holder(ticket), is_exact)) else {
                break;
            };
            let kind = self.tables.listings[listing as usize].kind;
            if kind == sender && self.dice.stream().random_range(0..self.world.kinds[kind as usize].count) == 0 {
                continue;
            }
            self.event.matches.clear();
            self.match_inputs(id, (listing, is_exact))?;
            if self.event.matches.first() == Some(&listing) {
                return Ok(Some(kind));
            }
        }
        Ok(None)
    }

    /// Whether a blocked offer might find a receiver later without any event.
    pub(super) fn may_unblock_in_time(&self, offer: &Offer, action: usize) -> bool {
        let (agents, output) = (&self.world.agents, &self.world.shared.program.model.branches[offer.branch as usize]);
        let urns =
            self.tables.addresses_of(offer).iter().map(|address| &self.tables.buckets[address.bucket as usize].urn);
        let listings = urns.flat_map(|urn| urn.items()).map(|listing| &self.tables.listings[listing as usize]);
        listings.filter(|listing| listing.kind != offer.kind || self.world.kinds[offer.kind as usize].count > 1).any(
            |listing| {
                let paths = Dice::outcomes(PATHS, |dice| -> Outcome<bool> {
                    let mut evaluator = self.world.evaluator(self.clock).until(f64::INFINITY).with(dice);
                    let payload = evaluator.payload(&agents[offer.kind], output)?;
                    Ok(self.accepts(&mut evaluator, offer, &payload, listing)?
                        && evaluator.reception_bounds(action, &agents[offer.kind], &agents[listing.kind])?.1 != 0.0)
                });
                paths.ok().flatten().is_none_or(|paths| paths.iter().any(|&(is_received, _)| is_received))
            },
        )
    }
}
