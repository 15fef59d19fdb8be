//! What each kind of agent offers and listens for, and the upkeep of those when its count changes.

use std::ops::Range;

use abccheck_lts::Interner;
use abccheck_source::Fault;
use hashbrown::HashMap;

use super::urn::Urn;
use super::{NONE, Simulator};
use crate::carma::agent::Agent;
use crate::carma::evaluate::Evaluator;
use crate::carma::value::Value;

/// In place of the kind that an agent becomes.
pub const KILLED: u32 = NONE - 1;

/// An output whose guards hold, or depend on the time.
pub struct Offer {
    pub kind: u32,
    pub branch: u32,
    pub copies: u32,
    pub channel: u32,
    position: u32,
    /// The rest is worked out when it is first chosen: the kind that the sender becomes, the payload's id, and where
    /// the receivers are.
    pub next: u32,
    pub message: u32,
    pub addresses: Range<u32>,
    pub is_addressed: bool,
    pub has_fault: bool,
    is_asleep: bool,
}

/// An input in one of its indexes.
pub struct Listing {
    pub kind: u32,
    pub branch: u32,
    pub copies: u32,
    pub bucket: u32,
    position: u32,
    /// The kind that the receiver becomes, if that is known and does not depend on the message.
    pub next: u32,
}

/// A bucket in which an offer looks for receivers.
pub struct Address {
    pub bucket: u32,
    pub is_exact: bool,
    offer: u32,
    is_waiting: bool,
    next_waiting: u32,
}

pub struct Bucket {
    /// Listings, weighted by the count of their kind.
    pub urn: Urn,
    action: u32,
    /// The first address whose offer may be asleep for want of a receiver here.
    waiting: u32,
}

#[derive(Default)]
pub struct Tables {
    pub offers: Vec<Offer>,
    pub listings: Vec<Listing>,
    pub addresses: Vec<Address>,
    pub buckets: Vec<Bucket>,
    /// A class of inputs, one of its indexes, and a key, or none for the agents whose key met a fault.
    keys: Interner<(usize, usize, Option<Vec<Value>>)>,
    pub messages: Interner<Vec<Value>>,
    /// The payload of the latest output that sends the time, which is not worth an id.
    pub timed_payload: Vec<Value>,
    /// The kind that a listing becomes on a message.
    pub receptions: HashMap<(u32, u32), u32>,
    /// The kinds of the initial collective.
    pub initial: Vec<u32>,
    /// Buckets that have gained receivers while offers wait on them.
    roused: Vec<u32>,
    /// Sleeping offers that any event may unblock, since their weights depend on the whole system.
    pub dozing: Vec<u32>,
}

impl Tables {
    pub fn payload(&self, message: u32) -> &[Value] {
        if message == NONE { &self.timed_payload } else { &self.messages[message] }
    }

    pub fn bucket(&mut self, action: usize, key: (usize, usize, Option<Vec<Value>>)) -> u32 {
        let bucket = self.keys.intern(key);
        if bucket as usize == self.buckets.len() {
            self.buckets.push(Bucket { urn: Urn::default(), action: action as u32, waiting: NONE });
        }
        bucket
    }

    pub fn add_address(&mut self, offer: u32, bucket: u32, is_exact: bool) {
        self.addresses.push(Address { bucket, is_exact, offer, is_waiting: false, next_waiting: NONE });
    }

    #[inline]
    pub fn addresses_of(&self, offer: &Offer) -> &[Address] {
        &self.addresses[offer.addresses.start as usize..offer.addresses.end as usize]
    }
}

impl Simulator {
    pub(super) fn kind(&mut self, agent: Agent) -> Result<u32, Fault> {
        let kind = self.world.agents.intern(agent);
        if (kind as usize) < self.world.kinds.len() {
            return Ok(kind);
        }
        let (program, agent, tables) = (&self.world.shared.program, &self.world.agents[kind], &mut self.tables);
        let (first_offer, first_listing) = (tables.offers.len() as u32, tables.listings.len() as u32);
        let mut evaluator = Evaluator::local(program, 0.0);
        for (index, branch, copies) in program.branches_of(agent) {
            let class = program.branches[index].class;
            let is_heard = branch.payload().is_some() || !self.routes.indexes[class].is_empty();
            if !is_heard || (program.branches[index].guards.now.is_none() && !evaluator.enables(agent, branch)?) {
                continue;
            }
            if branch.payload().is_some() {
                tables.offers.push(Offer {
                    kind,
                    branch: index as u32,
                    copies,
                    channel: self.channels.channel(program, index, kind, agent),
                    position: NONE,
                    next: NONE,
                    message: NONE,
                    addresses: 0..0,
                    is_addressed: false,
                    has_fault: false,
                    is_asleep: false,
                });
            }
            for (number, half) in self.routes.indexes[class].iter().enumerate() {
                if let Some(key) = evaluator.listing(half, agent).transpose() {
                    let bucket = tables.bucket(branch.action, (class, number, key.ok()));
                    tables.listings.push(Listing {
                        kind,
                        branch: index as u32,
                        copies,
                        bucket,
                        position: NONE,
                        next: NONE,
                    });
                }
            }
        }
        self.world.add_kind(first_offer..tables.offers.len() as u32, first_listing..tables.listings.len() as u32);
        Ok(kind)
    }

    /// Reads what an offer's event is likely to need. In a large collective each read misses the cache. Here no branch
    /// waits for one, so the sender's misses overlap with the receiver's.
    #[inline(always)]
    pub(super) fn warm(&self, offer: &Offer) {
        let Tables { offers, listings, buckets, .. } = &self.tables;
        let urn = self.tables.addresses_of(offer).first().map(|address| &buckets[address.bucket as usize].urn);
        let receiver = urn.and_then(Urn::sole).map(|listing| &listings[listing as usize]);
        let receiver = receiver.map_or([NONE; 2], |listing| [listing.kind, listing.next]);
        for kind in [offer.kind, offer.next, receiver[0], receiver[1]] {
            let Some(kind) = self.world.kinds.get(kind as usize) else { continue };
            let offer = offers.get(kind.offers.start as usize).map_or(0, |offer| offer.channel ^ offer.position);
            let bucket = listings.get(kind.listings.start as usize).map(|listing| &buckets[listing.bucket as usize]);
            std::hint::black_box(offer ^ bucket.map_or(0, |bucket| bucket.waiting ^ bucket.urn.sole().unwrap_or(0)));
        }
    }

    pub(super) fn change(&mut self, id: u32, by: i64) {
        self.world.change(id, by);
        let kind = &self.world.kinds[id as usize];
        let (is_new, is_gone) = (kind.count as i64 == by, kind.count == 0);
        for index in kind.offers.clone() {
            let offer = &mut self.tables.offers[index as usize];
            let urn = self.channels.resize(offer.channel);
            if is_new {
                (offer.position, offer.is_asleep) = (urn.insert(index), false);
            }
            if !offer.is_asleep {
                urn.add(offer.position, by * i64::from(offer.copies));
            }
            if is_gone {
                urn.remove(offer.position);
                offer.is_asleep = false;
            }
        }
        for index in kind.listings.clone() {
            let listing = &mut self.tables.listings[index as usize];
            let bucket = &mut self.tables.buckets[listing.bucket as usize];
            if is_new {
                listing.position = bucket.urn.insert(index);
                self.channels.count_listeners(bucket.action, 1);
            }
            bucket.urn.add(listing.position, by);
            if is_gone {
                bucket.urn.remove(listing.position);
                self.channels.count_listeners(bucket.action, -1);
            }
            // A kind's second copy matters to a sender of that kind, which cannot hear itself.
            if by > 0 && bucket.waiting != NONE && kind.count as i64 - by < 2 {
                self.tables.roused.push(listing.bucket);
            }
        }
    }

    pub(super) fn put_to_sleep(&mut self, offer: u32) {
        self.set_asleep(offer, true);
        for index in self.tables.offers[offer as usize].addresses.clone() {
            let address = &mut self.tables.addresses[index as usize];
            if !std::mem::replace(&mut address.is_waiting, true) {
                address.next_waiting =
                    std::mem::replace(&mut self.tables.buckets[address.bucket as usize].waiting, index);
            }
        }
    }

    #[inline]
    pub(super) fn wake_sleepers(&mut self) {
        while let Some(bucket) = self.tables.roused.pop() {
            let mut next = std::mem::replace(&mut self.tables.buckets[bucket as usize].waiting, NONE);
            while let Some(address) = self.tables.addresses.get_mut(next as usize) {
                let offer = address.offer;
                (address.is_waiting, next) = (false, address.next_waiting);
                self.set_asleep(offer, false);
            }
        }
        while let Some(offer) = self.tables.dozing.pop() {
            self.set_asleep(offer, false);
        }
    }

    fn set_asleep(&mut self, offer: u32, is_asleep: bool) {
        let offer = &mut self.tables.offers[offer as usize];
        if std::mem::replace(&mut offer.is_asleep, is_asleep) != is_asleep {
            let weight = self.world.kinds[offer.kind as usize].count as i64 * i64::from(offer.copies);
            self.channels.resize(offer.channel).add(offer.position, if is_asleep { -weight } else { weight });
        }
    }
}
