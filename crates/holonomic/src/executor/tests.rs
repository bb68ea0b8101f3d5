//! No result depends on the executor, whatever that does.

use std::fmt::Debug;
use std::thread;

use super::*;
use crate::{Accuracy, Answer, Equation, Options, Reader, Result, parse_numbers};

const ACCURACY: Accuracy = Accuracy::Digits(400);

fn reply(task: &Task) -> Vec<u8> {
    Task::compute(&task.request(), Options::default()).unwrap()
}

/// The answer of a job on one thread, and what the executor that served it gave.
fn served<T: Send, U: Send>(
    job: impl FnOnce(Options) -> Result<Answer<T>> + Send,
    serve: impl FnOnce(Receiver<Task>) -> U + Send,
) -> (Answer<T>, U) {
    let (sender, tasks) = channel();
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    thread::scope(|scope| {
        let server = scope.spawn(|| serve(tasks));
        let answer = alone
            .unwrap()
            .install(|| job(Options::from(ACCURACY).executor(sender)));
        (answer.unwrap(), server.join().unwrap())
    })
}

fn serve_all(tasks: Receiver<Task>) -> usize {
    let finish = |task: Task| {
        let reply = reply(&task);
        task.finish(&reply);
    };
    tasks.into_iter().map(finish).count()
}

fn spreads<T: Debug + Send>(name: &str, job: impl Fn(Options) -> Result<Answer<T>> + Sync) {
    let text = |answer: &Answer<T>| format!("{:?} {:?}", answer.value(), answer.notes());
    let (answer, count) = served(&job, serve_all);
    assert!(count >= 2, "{name}");
    assert!(
        text(&answer) == text(&job(ACCURACY.into()).unwrap()),
        "{name}: {:?}",
        answer.notes()
    );
}

#[test]
fn the_first_steps_let_the_monitor_foresee_all_the_work() {
    let equation: Equation = "(z^7-3*z+i)*Dz^2 + Dz/3 + z".parse().unwrap();
    let airy: Equation = "y'' = x*y, y(0)=1, y'(0)=0".parse().unwrap();
    let path = parse_numbers("0, 1").unwrap();
    for is_monodromy in [true, false] {
        let monitor = Monitor::default();
        let job = |options: Options| {
            let options = options.monitor(monitor.clone());
            Ok(match is_monodromy {
                true => equation.monodromy(0.into(), options)?.map(drop),
                false => airy.samples(&path, 17, options)?.map(drop),
            })
        };
        // Each task is seen with the work that is expected then.
        let serve = |tasks: Receiver<Task>| {
            let finish = |task: Task| {
                let (expected, reply) = (monitor.expected(), reply(&task));
                task.finish(&reply);
                expected
            };
            tasks.into_iter().map(finish).collect::<Vec<_>>()
        };
        let (early, all) = (served(job, serve).1[1], monitor.done());
        assert!(all / 3 < early && early < 3 * all, "{early} of {all}");
    }
}

#[test]
fn workers_give_the_same_bits() {
    let reader = Reader::default().with_parameter("d").unwrap();
    for (text, path) in [
        (
            "(z^3-2)*Dz^2 + z*Dz/3 + i",
            "-1, root(z^3-2, -0.6+i), pi + i",
        ),
        ("z*(z-sqrt(2))*Dz^2 + sqrt(3)*Dz + 1/5", "0, i, sqrt(2)"),
        ("z*(z+1)*Dz^2 + pi*z*Dz + 1", "0, -2+i, inf"),
        ("z*(1-z)*Dz^2 + (1+d-2*z)*Dz - d", "0, i, 1"),
        ("[[d/z, 1/(d*z*(z-1))], [0, 2*d/(z-1)]]", "0, i, 1"),
    ] {
        let (equation, path) = (reader.equation(text).unwrap(), parse_numbers(path).unwrap());
        spreads(text, |options| {
            equation.expand(1).transition(&path, options)
        });
        spreads(text, |options| {
            equation.expand(1).monodromy(path[0].clone(), options)
        });
    }
    let forced: Equation = "2*(z-1)*y'' + 2*y = 3*z^2, y(0) = 1, y'(0) = 0"
        .parse()
        .unwrap();
    spreads("a right side", |options| {
        forced.eval("3*i".parse()?, options)
    });
}

fn loops(options: Options) -> Result<Answer<Vec<crate::Loop>>> {
    let equation: Equation = "z*(z-1)*(z-2*i)*(z+3)*Dz^2 + Dz + 1".parse()?;
    equation.monodromy("1 + i".parse()?, options)
}

#[test]
fn all_legs_hand_out_their_steps_before_any_reply() {
    let (expected, count) = served(loops, serve_all);
    let (answer, _) = served(loops, |tasks| {
        let wait = |_| tasks.recv_timeout(Duration::from_secs(60)).unwrap();
        let all: Vec<_> = (0..count).map(wait).collect();
        for task in all.into_iter().rev() {
            let reply = reply(&task);
            task.finish(&reply);
        }
    });
    assert_eq!(answer.value()[0].matrix(), expected.value()[0].matrix());
}

#[test]
fn a_lost_damaged_or_misplaced_reply_costs_only_a_note() {
    let (answer, _) = served(loops, |tasks| {
        let mut earlier = Vec::new();
        for (count, task) in tasks.into_iter().enumerate() {
            let own = reply(&task);
            match count % 3 {
                0 => drop(task),
                1 => task.finish(&own[..own.len() - 1]),
                _ => task.finish(&earlier),
            }
            earlier = own;
        }
    });
    assert_eq!(answer.notes().len(), 3, "{:?}", answer.notes());
    let expected = loops(ACCURACY.into()).unwrap();
    assert_eq!(
        format!("{:?}", answer.value()),
        format!("{:?}", expected.value())
    );
}

#[test]
fn a_changed_request_is_refused() {
    let (_, requests) = served(loops, |tasks| {
        tasks
            .into_iter()
            .map(|task| task.request())
            .collect::<Vec<_>>()
    });
    let request = requests
        .iter()
        .find(|request| request.contains("singular Principal 1"))
        .unwrap();
    for (own, other) in [
        ("step 1", "step 2"),
        ("Principal 1", "Principal 2"),
        ("Principal 1", "Principal 9"),
        ("orders 1", "orders 0"),
        ("scaling 0", "scaling 1"),
        ("columns 0", "columns 2"),
        ("rows 2", "rows 3"),
        ("\nbits", "\nbytes"),
    ] {
        let refusal = Task::compute(&request.replace(own, other), Options::default());
        assert!(refusal.unwrap_err().is_bad_input(), "{other}");
    }
}
